// Gathers a period's shares into the calendar's boxes. How each share stands is the service's word.
import { __, _n, sprintf } from "@wordpress/i18n";
import type { Connection, Share, Slot } from "../shared/api.ts";
import { dayOf } from "../shared/days.ts";
import { isQueued, SHARE_STATES, type Status, standingOf } from "../shared/status.tsx";
import { namePost } from "../shared/titles.ts";
import type { Period, Scheduled } from "./period.ts";

/** One box in the calendar. */
export type Entry = Status & { key: string; at: string; title: string } & (
    | { kind: "scheduled"; scheduled: Scheduled; shares: [] }
    | { kind: "empty"; slots: Slot[]; shares: [] }
    | { kind: "waiting" | "ended" | "digest"; shares: Shares }
  );

type Shares = [Share, ...Share[]];

const WORST_FIRST: Status["tone"][] = ["bad", "warning", "neutral", "good"];

export function entriesOf(
  { shares, scheduled, posts }: Period,
  connections: Connection[],
): Entry[] {
  const groups = new Map<string, Shares>();
  for (const share of shares.filter((each) => !isCalledOff(each)))
    groups.set(keyOf(share), [share, ...(groups.get(keyOf(share)) ?? [])]);

  const ofShares = [...groups].map(([key, group]): Entry => {
    const [first] = group.sort((a, b) => byTime(a, b) || a.createdAt.localeCompare(b.createdAt));
    const kind = kindOf(first);
    const title =
      kind === "digest"
        ? digestTitle(group.length)
        : (first.note ?? namePost(posts, first.postId).title);
    const status = summaryOf(kind === "digest" ? [first] : group);
    return { ...status, key, kind, at: first.at, title, shares: group };
  });
  const toCome = scheduled
    .filter(
      ({ connectionId }) => !connectionId || connections.some(({ id }) => id === connectionId),
    )
    .map(
      (each): Entry => ({
        ...{ key: `${each.postId} ${each.connectionId}`, at: each.at, tone: "neutral" },
        label: each.connectionId ? SHARE_STATES.planned.label : __("Scheduled post", "crier"),
        title: namePost(posts, each.postId).title,
        ...{ kind: "scheduled", scheduled: each, shares: [] },
      }),
    );
  return [...ofShares, ...toCome].sort(byTime);
}

/** One box for all of a day's slots that nothing takes. */
export function emptySlotEntries(slots: Slot[]): Entry[] {
  const byDay = new Map<string, Slot[]>();
  for (const slot of slots.filter(({ share }) => !share))
    byDay.set(dayOf(slot.at), [...(byDay.get(dayOf(slot.at)) ?? []), slot]);
  return [...byDay].map(([day, own]) => ({
    ...{ key: `empty ${day}`, kind: "empty", at: own[0]?.at ?? day, slots: own, shares: [] },
    ...{ label: __("Free", "crier"), tone: "neutral" },
    /* translators: %d: a number of slots. */
    title: sprintf(_n("%d empty slot", "%d empty slots", own.length, "crier"), own.length),
  }));
}

export function awaitsDigest({ progress }: Share): boolean {
  return progress?.reason?.code === "in_digest";
}

/** A move that changes nothing but the time. Any other is made in the dialog, which says what it does. */
export function movesPlainly(share: Share): boolean {
  return (
    share.progress?.canMove === true &&
    share.progress.status === "scheduled" &&
    !awaitsDigest(share) &&
    !isQueued(share)
  );
}

function byTime(a: { at: string }, b: { at: string }): number {
  return Date.parse(a.at) - Date.parse(b.at);
}

function isCalledOff({ state, progress }: Share): boolean {
  return state === "not_sent" && progress?.status === "cancelled";
}

function kindOf(share: Share): "waiting" | "ended" | "digest" {
  if (share.isInDigest || awaitsDigest(share)) return "digest";
  return share.state === "planned" ? "waiting" : "ended";
}

/** A share that waits has a box of its own. A digest has one, and so have a post's other shares of a day. */
function keyOf(share: Share): string {
  const { id, postId, connectionId, at, progress } = share;
  return {
    waiting: id,
    digest: progress?.digestId ?? `${connectionId} ${at}`,
    ended: `${postId} ${dayOf(at)}`,
  }[kindOf(share)];
}

function digestTitle(count: number): string {
  return sprintf(
    /* translators: %d: a number of posts. */
    _n("Digest of %d post", "Digest of %d posts", count, "crier"),
    count,
  );
}

/** The worst of them, given earliest first. A failure that a later share has made up for is none. */
function summaryOf(shares: Share[]): Status {
  const standings = shares
    .filter(
      ({ state, connectionId }, index) =>
        state !== "not_sent" ||
        !shares.slice(index + 1).some((later) => later.connectionId === connectionId),
    )
    .map(standingOf)
    .sort((a, b) => WORST_FIRST.indexOf(a.tone) - WORST_FIRST.indexOf(b.tone));
  const [worst = SHARE_STATES.not_sent] = standings;
  if (worst.tone === "good") return { ...worst, label: __("Sent", "crier") };
  const count = standings.filter(({ label }) => label === worst.label).length;
  if (count === standings.length) return worst;
  const label = sprintf(
    /* translators: 1: a status, such as Failed, 2: how many shares have it, 3: how many there are. */
    __("%1$s (%2$d of %3$d)", "crier"),
    worst.label,
    count,
    standings.length,
  );
  return { ...worst, label };
}
