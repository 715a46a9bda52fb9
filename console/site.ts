import type { OutputOf } from "../client/index.ts";
import { type Loading, useLoad } from "../wordpress/screens/shared/cache.ts";
import { keepToSite, service } from "./service.ts";
import { setTimeZone } from "./wordpress/date.ts";

export type OwnSite = OutputOf<"GET /v1/site">;

/** The site that is shown. From then on, every time is on its clock. */
export function useSite(): Loading<OwnSite> {
  return useLoad(["site"], async () => {
    const own = await service("GET /v1/site");
    keepToSite(own.site.id);
    setTimeZone(own.site.timeZone);
    return own;
  });
}

export function hostOf(url: string): string {
  return url.replace(/^https?:\/\/(www\.)?|\/$/g, "");
}
