// A screen keeps its place in the address, so that Back, a reload and a link all lead there.
import { useEffect, useState } from "@wordpress/element";
import { addQueryArgs } from "@wordpress/url";
import { page } from "./page.ts";

export type Query = Record<string, string | undefined>;

const MOVED = "crier:moved";

export function linkTo(
  place: Exclude<keyof typeof page.urls, "sources">,
  query: Query = {},
): string {
  return addQueryArgs(page.urls[place], query);
}

export function useQuery(): Query {
  const [search, setSearch] = useState(location.search);
  useEffect(() => {
    const follow = (): void => setSearch(location.search);
    for (const type of ["popstate", MOVED]) addEventListener(type, follow);
    return () => {
      for (const type of ["popstate", MOVED]) removeEventListener(type, follow);
    };
  }, []);
  return Object.fromEntries(new URLSearchParams(search));
}

/** Changes some of the query, and drops what is given as empty. Back undoes a `push`, and passes over a `replace`. */
export function go(changes: Query, how: "push" | "replace" = "push"): void {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  if (url.href === location.href) return;
  history[`${how}State`](null, "", url);
  dispatchEvent(new Event(MOVED));
}
