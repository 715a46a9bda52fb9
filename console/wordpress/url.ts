/** The address must have no fragment. */
export function addQueryArgs(address: string, args: object = {}): string {
  const [path, search] = address.split("?");
  const query = new URLSearchParams(search);
  for (const [name, value] of Object.entries(args))
    if (value !== undefined) query.set(name, String(value));
  return query.size > 0 ? `${path}?${query}` : address;
}
