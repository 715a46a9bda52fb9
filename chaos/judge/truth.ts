// A time shown is when the message went, and every report gives the same answer.
import { asked, type Case } from "./record.ts";

/** About as long as one attempt can take, with a model, an upload and a time-out. */
const ATTEMPT_MS = 15_000;
const ENDINGS = ["delivered", "failed", "unknown", "cancelled"] as const;
/** How many rows of the log an agent asks for. */
export const AGENT_ROWS = 100;

/** One site's messages, as each report has them. */
export interface Books {
  name: string;
  /** Without Crier's own notices and the posts that digests carry, which are no messages. */
  log: { id: string; status: string; sentAt?: string }[];
  /** The newest of the log, as MCP lists them. */
  toldToAgent: Books["log"];
  /** A delivery that was sent again has a row for each time, the latest first. */
  exported: { id: string; status: string; connectionId: string; sentAt?: string | null }[];
  analytics: ({ connectionId: string } & Record<(typeof ENDINGS)[number], number>)[];
}

/** A site before and after its log expired, and WordPress reported its posts once more. */
export interface Expiry {
  name: string;
  /** How many messages analytics counts as delivered. */
  countedBefore: number;
  countedAfter: number;
  /** The deliveries that had ended and are still stored. */
  kept: string[];
  /** The new messages of a post to a reader who still had it. */
  repeated: string[];
}

function isTrue(each: Case, sentAt: string | undefined): boolean {
  const shown = Date.parse(sentAt ?? "");
  const isNear = ({ at }: { at: number }): boolean => Math.abs(at - shown) <= ATTEMPT_MS;
  // A provider may answer a retry with the message that it has, and not say that it is an old one.
  const mayBeEcho =
    each.copies.some(({ at }) => at < shown) && (each.sharesOnce || each.calls.some(isNear));
  return each.copies.some(isNear) || mayBeEcho;
}

export function hasFalseTime(each: Case): boolean {
  if (asked(each, "mark sent").length > 0) return false;
  const delivered = each.logged.filter(({ status }) => status === "delivered");
  const out = each.shares.filter(({ state }) => state === "live" || state === "removed");
  return (
    [...delivered, ...out].some(({ sentAt }) => !isTrue(each, sentAt)) ||
    out.some(({ at, sentAt }) => at !== sentAt)
  );
}

export function disagreements({ name, log, toldToAgent, exported, analytics }: Books): string[] {
  const rows = Map.groupBy(exported, ({ id }) => id);
  const logged = new Set(log.map(({ id }) => id));
  const timeOf = (text?: string | null): number | undefined =>
    text ? Date.parse(text) : undefined;
  const unlike = log.filter(({ id, status, sentAt }) => {
    const [row] = rows.get(id) ?? [];
    return row?.status !== status || timeOf(row.sentAt) !== timeOf(sentAt);
  });
  // The agent also hears of notices and of posts in digests, so fewer of its rows are the log's.
  const told = toldToAgent.filter(({ id }) => logged.has(id));
  const newest = toldToAgent.length < AGENT_ROWS ? log : log.slice(0, told.length);
  const mistold = newest.filter(({ id, status, sentAt }, index) => {
    const row = told[index];
    return row?.id !== id || row.status !== status || row.sentAt !== sentAt;
  });
  const connectionIds = new Set([...exported, ...analytics].map((each) => each.connectionId));
  const miscounts = [...connectionIds].flatMap((id) =>
    ENDINGS.flatMap((status) => {
      const counted = analytics.find(({ connectionId }) => connectionId === id)?.[status] ?? 0;
      const { length } = exported.filter((row) => row.connectionId === id && row.status === status);
      return counted === length
        ? []
        : `${id} has ${counted} ${status}, and ${length} in the export`;
    }),
  );
  return [
    ...unlike.map(({ id }) => `${id} differs between the log and the export`),
    ...[...rows.keys()].filter((id) => !logged.has(id)).map((id) => `${id} is only in the export`),
    ...mistold.map(({ id }) => `${id} differs between the log and MCP`),
    ...miscounts,
  ].map((text) => `${name}: ${text}`);
}

export function faultsOfExpiry({ name, countedBefore, countedAfter, ...rest }: Expiry): string[] {
  return [
    ...(countedAfter === countedBefore ? [] : [`counts ${countedAfter} of ${countedBefore}`]),
    ...rest.kept.map((id) => `keeps ${id}`),
    ...rest.repeated.map((what) => `repeats ${what}`),
  ].map((text) => `${name} ${text}`);
}
