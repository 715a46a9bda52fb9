import type { OutputOf } from "../client/index.ts";
import { type Loading, useLoad } from "../wordpress/screens/shared/cache.ts";
import { service } from "./service.ts";

export type Status = OutputOf<"GET /v1/status">["data"][number];

export interface Statuses {
  /** Those that need attention first, and then by name. */
  all: Status[];
  /** More sites are on their way. */
  isPartial: boolean;
}

const FIRST_PAGE = 100;
const LATER_PAGES = 500;
const byName = new Intl.Collator(undefined, { numeric: true }).compare;

/** A first page comes quickly, and is shown while the rest loads. */
export function useStatuses(): Loading<Statuses> {
  const first = useLoad(["status"], () => service("GET /v1/status", { limit: FIRST_PAGE }));
  const after = first.data?.nextCursor ?? undefined;
  const rest = useLoad(["status after", after], async (from) => {
    const data: Status[] = [];
    for (let cursor: string | undefined = from; cursor; ) {
      const page: OutputOf<"GET /v1/status"> = await service("GET /v1/status", {
        limit: LATER_PAGES,
        cursor,
      });
      data.push(...page.data);
      cursor = page.nextCursor ?? undefined;
    }
    return { from, data };
  });
  const isPartial = after !== undefined && rest.data?.from !== after;
  const all = [...(first.data?.data ?? []), ...(isPartial ? [] : (rest.data?.data ?? []))].sort(
    (a, b) => b.attention.count - a.attention.count || byName(a.site.name, b.site.name),
  );
  return {
    data: first.data && { all, isPartial },
    error: first.error ?? rest.error,
    reload: first.error ? first.reload : rest.reload,
  };
}
