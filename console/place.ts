// The address says which screen of which site is shown. Each is a page of its own, as in wp-admin.
import { addQueryArgs } from "@wordpress/url";
import type { page } from "../wordpress/screens/host/page.ts";

const asked = new URLSearchParams(location.search);

/** The site that the operator has opened. Anybody else's session names its own. */
export const openedSiteId: string | undefined = asked.get("site") ?? undefined;
export const askedScreen: string | undefined = asked.get("screen") ?? undefined;

/** A screen of the site that is shown, unless `query` names another site or none. */
export function screenUrl(screen: string, query: Record<string, string | undefined> = {}): string {
  return addQueryArgs(location.origin + location.pathname, {
    site: openedSiteId,
    screen,
    ...query,
  });
}

/** What PHP tells the screens in WordPress. The build gives it to them, and the frame fills in the role. */
export const crierPage: typeof page = {
  ...{ isConsole: true, isSetUp: true, canConfigure: false, canApprove: false, canUpload: false },
  ...{ channels: null, taxonomies: [], eventLabels: {} },
  urls: {
    activity: screenUrl("activity"),
    calendar: screenUrl("calendar"),
    channels: screenUrl("channels"),
    settings: screenUrl("settings"),
    sources: screenUrl("sources"),
    start: screenUrl("channels"),
    newPost: screenUrl("posts"),
    export: "../v1/deliveries/export",
  },
};
