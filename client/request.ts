/** The HTTP request for a route, such as `GET /v1/shares/:id`, and its arguments. The path has any query. */
export function requestOf(
  route: string,
  args: object = {},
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
  if (method !== "GET" && method !== "DELETE")
    return { method, path, body: Object.fromEntries(input) };
  return { method, path: input.size > 0 ? `${path}?${new URLSearchParams([...input])}` : path };
}
