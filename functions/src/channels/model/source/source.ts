// A source brings a site's posts to Crier, where no plugin reports them.

import type { StoredDocument } from "../../../platform/format.ts";
import { HOUR, MINUTE } from "../../../platform/time.ts";
import { type Alarm, alarmAt } from "../alarm.ts";
import { isHeld, type Lock } from "../lock.ts";

interface Common extends StoredDocument, Alarm {
  id: string;
  siteId: string;
  name: string;
  pausedAt?: number;
  /** When its feed was last read, or its webhook last called. */
  heardAt?: number;
  /** When it last brought a new post. */
  lastPostAt?: number;
  /** What has gone wrong each time since it last worked. */
  failure?: Trouble & { since: number; count: number };
  /** The worker that is running its job. */
  lock?: Lock;
  /** Its job is to run again as soon as that worker has finished. */
  isAsked?: true;
  createdAt: number;
}

export interface Trouble {
  code: string;
  message: string;
}

/** What makes a request for a feed conditional. */
export interface Validators {
  etag?: string;
  lastModified?: string;
}

export interface FeedSource extends Common {
  type: "feed";
  url: string;
  /** What its owner gave, which may be a page that links to the feed. */
  givenUrl: string;
  /** Those of the last read, once all of its items have been dealt with. */
  validators?: Validators & { at: number };
  /** An item that is dated before this was published before the feed became a source. */
  horizon: number;
  /** Whatever is new at the next read goes to the archive, since the owner has discarded it. */
  isDiscarding?: true;
  /** It comes from a backup, so what is new at the next read may have been announced. */
  isRestored?: true;
}

export interface GhostSource extends Common {
  type: "ghost";
  /** The secret that Ghost signs with, encrypted. */
  sealed: string;
  /** The posts that wait for a pause to end or for the site to answer, oldest first. */
  waiting?: string[];
}

export type Source = FeedSource | GhostSource;

export const READ_EVERY_MS: number = 10 * MINUTE;
const LONGEST_BACK_OFF_MS = 6 * HOUR;
/** About an hour's worth. Feeds often fail for a few minutes, and nothing is lost by it. */
const FAILURES_TO_TELL = 3;

export function backOffMs({ failure }: Source): number {
  return Math.min(READ_EVERY_MS * 2 ** (failure?.count ?? 0), LONGEST_BACK_OFF_MS);
}

export function failed<S extends Source>(source: S, trouble: Trouble, now: number): S {
  const { since = now, count = 0 } = source.failure ?? {};
  const { code, message } = trouble;
  return { ...source, failure: { code, message, since, count: count + 1 } };
}

/** Ghost never tries again, so its first failure is already a lost post. */
export function needsOwner({ type, failure, pausedAt }: Source): boolean {
  return !pausedAt && (failure?.count ?? 0) >= (type === "ghost" ? 1 : FAILURES_TO_TELL);
}

export const SOURCE_STATUSES = ["active", "paused", "failing"] as const;

export function statusOf(source: Source): (typeof SOURCE_STATUSES)[number] {
  if (source.pausedAt) return "paused";
  return needsOwner(source) ? "failing" : "active";
}

/** The source with its job due, or due again once the present worker is done. */
export function dueNow<S extends Source>(source: S, now: number): S {
  if (source.pausedAt) return source;
  const { id, lock } = source;
  return isHeld(lock, now)
    ? { ...source, isAsked: true, ...alarmAt(lock.until, id) }
    : { ...source, ...alarmAt(now, id) };
}
