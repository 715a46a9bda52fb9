// A post's delivery waits for the digest's time, joins a delivery that carries several, and ends as that does.

import { SECOND } from "../../platform/time.ts";
import { fitText } from "../content/fit.ts";
import { wordingFor } from "../content/wording.ts";
import type { AdaptablePost } from "../contracts/post.ts";
import type { Delivery } from "./delivery.ts";
import { nextDigestAt } from "./digest-schedule.ts";
import type { Settings } from "./settings.ts";
import type { Site } from "./site.ts";

const TITLE_LIMIT = 150;

/** When a delivery is to join a digest. Undefined if it goes by itself, as does whatever has begun to. */
export function digestTimeOf(
  { eventType, askedAt, plan, attemptCount, retryAt, progress, createdAt }: Delivery,
  { digest, delaySeconds = 0 }: Settings,
  { timeZone }: Site,
): number | undefined {
  if (
    !digest ||
    eventType !== "post.published" ||
    askedAt ||
    plan ||
    attemptCount > 0 ||
    retryAt ||
    progress
  )
    return undefined;
  return nextDigestAt(digest, timeZone, createdAt + delaySeconds * SECOND);
}

/** What a digest's message is made from. */
export function digestOf(site: Site, settings: Settings, posts: AdaptablePost[]): AdaptablePost {
  const locale = site.locale ?? posts[0]?.locale;
  const { digestTitle, untitled } = wordingFor(settings.locale, locale);
  return {
    ...{ id: "digest", title: digestTitle(posts.length, site.name), url: site.url, locale },
    ...{ excerpt: "", body: "", postType: "digest", categories: [], tags: [], keywords: [] },
    entries: posts.map(({ title, url }) => ({
      title: fitText(title, TITLE_LIMIT) || untitled,
      url,
    })),
  };
}
