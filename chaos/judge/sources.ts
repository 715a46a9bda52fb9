// A source's new post is announced once, an old one never, and paid text goes nowhere.

export interface BlogPost {
  /** `archived` means that it was in the feed from the start. */
  by: "archived" | "feed" | "ghost";
  /** A word that only this post has. */
  word: string;
  /** A word that only its paid part has. */
  paid?: string;
}

export interface Blog {
  posts: BlogPost[];
  /** Each request that announced a post to the blog's webhook. A retry has the same id. */
  announcements: { id: string; text: string }[];
}

export function faultsOfSources({ posts, announcements }: Blog, stored: string): string[] {
  return posts.flatMap(({ by, word, paid }) => {
    const own = announcements.filter(({ text }) => text.includes(word));
    const { size } = new Set(own.map(({ id }) => id));
    const hasLeaked =
      paid && [stored, ...own.map(({ text }) => text)].some((text) => text.includes(paid));
    return [
      size !== (by === "archived" ? 0 : 1) && `was announced ${size} times`,
      !stored.includes(word) && "is not in the archive",
      hasLeaked && "lost its paid text",
    ].flatMap((fault) => (fault ? `the ${by} post ${word} ${fault}` : []));
  });
}
