import { clock } from "../../../platform/clock.ts";
import { withOutboundScope } from "../../../platform/outbound/scope.ts";
import { DAY, MINUTE, SECOND } from "../../../platform/time.ts";
import type { Site } from "../../model/site/site.ts";
import { backOffMs, type FeedSource, failed, READ_EVERY_MS } from "../../model/source/source.ts";
import { FeedError, feedIn, fetchDocument } from "./fetch-feed.ts";
import type { FoundFeed } from "./find-feed.ts";
import type { Outcome } from "./lock.ts";
import { takeIn } from "./take-in.ts";

/** Both together fit a worker's life. A request that has read the feed itself leaves the rest to a worker. */
const BUDGET_MS = { fetching: MINUTE, takingIn: MINUTE, inRequest: 5 * SECOND };

export async function readFeed(site: Site, source: FeedSource): Promise<Outcome<FeedSource>> {
  const now = clock.now();
  // Some servers go on saying that nothing has changed.
  const known = now - (source.validators?.at ?? 0) < DAY ? source.validators : undefined;
  try {
    const fetched = await withOutboundScope(
      { deadline: clock.elapsed() + BUDGET_MS.fetching },
      () => fetchDocument(source.url, known),
    );
    if (fetched.text === undefined)
      return { change: (current) => afterGoodRead(current, source, now), waitMs: READ_EVERY_MS };
    const feed = await feedIn(fetched, site);
    if (!feed)
      throw new FeedError(
        "no_feed",
        "The address no longer has a feed. Check whether it has moved.",
      );
    return await takeInRead(site, source, { ...fetched, feed }, BUDGET_MS.takingIn);
  } catch (error) {
    if (!(error instanceof FeedError)) throw error;
    return {
      change: (current) => failed(current, error, now),
      waitMs: Math.max(backOffMs(failed(source, error, now)), Math.min(error.waitMs, DAY)),
    };
  }
}

export async function takeInRead(
  site: Site,
  source: FeedSource,
  { feed, url, validators }: FoundFeed,
  budgetMs: number = BUDGET_MS.inRequest,
): Promise<Outcome<FeedSource>> {
  const now = clock.now();
  const { hasNewPosts, isComplete } = await takeIn(site, source, feed, clock.elapsed() + budgetMs);
  const change = (current: FeedSource): FeedSource => ({
    // A feed that is empty for a moment has not shown what a pause or a restore left in it.
    ...(isComplete && feed.items.length > 0
      ? afterGoodRead(current, source, now)
      : { ...current, failure: undefined, heardAt: isComplete ? now : current.heardAt }),
    url,
    name: feed.title,
    validators: isComplete ? { ...validators, at: now } : undefined,
    lastPostAt: hasNewPosts ? now : current.lastPostAt,
  });
  return { change, waitMs: isComplete ? READ_EVERY_MS : 0 };
}

function afterGoodRead(current: FeedSource, asRead: FeedSource, now: number): FeedSource {
  // The owner may have discarded while this read was under way.
  const isDiscarding = asRead.isDiscarding ? undefined : current.isDiscarding;
  return { ...current, isDiscarding, isRestored: undefined, failure: undefined, heardAt: now };
}
