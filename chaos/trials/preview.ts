// Previews a post on every connection, publishes it, and sees what the providers get.
import { MINUTE } from "../../functions/src/platform/time.ts";
import { threadsOf } from "../copies.ts";
import type { Showing } from "../judge/previews.ts";
import { connectionOf } from "../people/site.ts";
import type { Staff } from "../people/staff.ts";
import type { Random } from "../random.ts";
import type { Stage } from "../stage.ts";

/** Long enough for a provider to process a video, and well clear of any delay's end. */
const WATCH_MS = 3 * MINUTE;

/** To be run before any fault. */
export async function previewTrial(
  { sandbox, clock }: Stage,
  { site, author }: Staff,
  random: Random,
): Promise<Showing[]> {
  const post = author.draft(random, true);
  const previews = await author.previewAndPublish(post);
  await clock.sleep(WATCH_MS);
  return site.targets.map((target) => {
    const { name, variant } = target;
    const preview = previews.find(({ connectionId }) => connectionId === connectionOf(target));
    if (!preview) throw new Error(`${name} has no preview.`);
    const [first, ...replies] =
      threadsOf(sandbox.inbox.all(), target).find(
        (thread) => variant.readerOf(thread[0]) && JSON.stringify(thread).includes(post.id),
      ) ?? [];
    return {
      ...{ name, preview, until: clock.now() },
      // After its words, a stand-in may say how a reply is listed.
      received: first && [...first.parts, ...replies.flatMap(({ parts }) => parts.slice(0, 1))],
      hasLines:
        !variant.isFeed && !["gohighlevel", "whatsapp"].includes(variant.provider.integrationId),
    };
  });
}
