/** The HTTP request for a route, such as `GET /v1/shares/:id`, and its arguments. The path has any query. */
export function requestOf(
  route: string,
  args: object = {},
  siteId?: string,
): { method: string; path: string; body?: object } {
  const input = new Map(Object.entries(args).filter(([, value]) => value !== undefined));
  const [method = "", pattern = ""] = route.split(" ");
  const path = pattern.replace(/:(\w+)/g, (_, name: string) => {
    const value = encodeURIComponent(input.get(name));
    // A URL resolves these away, and the call would reach another route.
    if (/^\.{0,2}$/.test(value)) throw new RangeError(`${name}: must not be empty or only dots.`);
    input.delete(name);
    return value;
  });
  // Google's front end may refuse a DELETE that has a body.
  const hasBody = method !== "GET" && method !== "DELETE";
  const query = new URLSearchParams(hasBody ? [] : [...input]);
  if (siteId) query.set("siteId", siteId);
  const body = hasBody ? Object.fromEntries(input) : undefined;
  return { method, path: query.size > 0 ? `${path}?${query}` : path, body };
}
