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
  delivery: Delivery,
  { digest, delaySeconds = 0 }: Settings,
  { timeZone }: Site,
  now: number,
): number | undefined {
  const { eventType, askedAt, plan, reshare, editorsChoice, timedFor = Infinity } = delivery;
  const isPersonsOwn = askedAt || plan || reshare || editorsChoice;
  const hasBegun = delivery.attemptCount > 0 || delivery.retryAt || delivery.progress;
  if (!digest || eventType !== "post.published" || isPersonsOwn || hasBegun) return undefined;
  // A time that has passed counts only if the delivery was waiting for it.
  const since = Math.max(Math.min(now, timedFor - 1), delivery.createdAt + delaySeconds * SECOND);
  return nextDigestAt(digest, timeZone, since);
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
