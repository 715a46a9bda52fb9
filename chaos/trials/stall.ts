// Times each connection twice: with every provider well, and with many of them hanging.
import { MINUTE } from "../../functions/src/platform/time.ts";
import { copiesOf } from "../copies.ts";
import type { Race } from "../judge/isolation.ts";
import type { Post } from "../people/author.ts";
import { connectionOf, type Target } from "../people/site.ts";
import type { Staff } from "../people/staff.ts";
import type { Random } from "../random.ts";
import type { Stage } from "../stage.ts";

/** Past the minimum gap, so that a connection with one can be timed too. */
const WATCH_MS = 2 * MINUTE;

const sendsAtOnce = ({ settings }: Target): boolean =>
  !settings.approval &&
  !settings.delaySeconds &&
  !settings.digest &&
  !settings.slots &&
  !settings.everyNth &&
  !settings.quietHours;

/** To be run before any other fault. Half of the last site's accounts hang, and all of the other sites'. */
export async function stallTrial(stage: Stage, staffs: Staff[], random: Random): Promise<Race[]> {
  const watched = staffs.at(-1);
  if (!watched) return [];
  const healthy = watched.site.targets.filter(() => random.chance(0.5));
  const stalled = staffs.flatMap(({ site }) => site.targets).filter((t) => !healthy.includes(t));

  /** Resolves to how long the watched site's post took to reach all readers of each healthy target. */
  async function timed({ site, author }: Staff, others: Staff[]): Promise<number[]> {
    const publish = async (by: Staff["author"]): Promise<Post> => {
      const post = { image: undefined, isTagged: true };
      return by.publishPlainly(Object.assign(by.draft(random), post));
    };
    await Promise.all(others.map((staff) => publish(staff.author)));
    const { id } = await publish(author);
    const start = site.clock.now();
    await site.clock.sleep(WATCH_MS);
    return healthy.map((target) => {
      const copies = copiesOf(stage.sandbox.inbox.all(), site, target);
      const times = target.variant.readers.map(
        (reader) => copies.find((each) => each.postId === id && each.reader === reader)?.at,
      );
      return Math.max(...times.map((at = Infinity) => at - start));
    });
  }

  const calm = await timed(watched, []);
  for (const { account } of stalled) account.trouble = "stalled";
  const [first] = watched.author.posts;
  // Removals and checks hang as well as sends.
  if (first) await watched.author.goPrivate(first);
  const checks = staffs.flatMap(({ site }) =>
    site.targets
      .filter((target) => stalled.includes(target))
      .map((target) => site.client("GET /v1/connections/:id/health", { id: connectionOf(target) })),
  );
  const [slowed] = await Promise.all([timed(watched, staffs.slice(0, -1)), ...checks]);
  for (const { account } of stalled) account.trouble = undefined;

  return healthy.flatMap((target, index) => {
    const [calmMs = Infinity, stalledMs = Infinity] = [calm[index], slowed[index]];
    return sendsAtOnce(target) ? { name: target.name, calmMs, stalledMs } : [];
  });
}
