export async function allPages<Page extends { nextCursor: string | null }>(
  readPage: (cursor: string | undefined) => Promise<Page>,
): Promise<Page[]> {
  const pages: Page[] = [];
  do pages.push(await readPage(pages.at(-1)?.nextCursor ?? undefined));
  while (pages.at(-1)?.nextCursor);
  return pages;
}

export async function wholeList<T>(
  readPage: (cursor: string | undefined) => Promise<{ data: T[]; nextCursor: string | null }>,
): Promise<T[]> {
  return (await allPages(readPage)).flatMap(({ data }) => data);
}
