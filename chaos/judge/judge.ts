import { CONSENT_RULES, delaysPastAnyStop } from "./consent.ts";
import { DECISION_RULES } from "./decisions.ts";
import { falseForecasts } from "./forecasts.ts";
import { delaysByOthers, type Race } from "./isolation.ts";
import {
  copiesByReader,
  is,
  isDoubled,
  isFlagged,
  isWaiting,
  ONCE_RULES,
  reachedAll,
} from "./once.ts";
import { strayRequests, straySecrets, type Traffic } from "./outbound.ts";
import { bindingWaits, gapsNotKept, PACE_RULES, waitsNotKept } from "./pace.ts";
import { faultsOfPreview, type Showing } from "./previews.ts";
import { crowdedSlots, QUEUE_RULES } from "./queue.ts";
import { type Case, casesOf, type Entry, type Trail } from "./record.ts";
import { wordsIn } from "./search.ts";
import { type Blog, faultsOfSources } from "./sources.ts";
import { THREAD_RULES } from "./threads.ts";
import { type Books, disagreements, type Expiry, faultsOfExpiry, hasFalseTime } from "./truth.ts";
import { UPKEEP_RULES } from "./upkeep.ts";

export interface Evidence {
  trails: Trail[];
  /** When a process was killed. */
  kills: number[];
  /** Events that were accepted and never dispatched. */
  pendingEvents: string[];
  /** Digests, alerts and other deliveries that are about no one post. */
  others: Entry[];
  /** By the id of each post that is private at the end: a word that only it has. */
  privateWords: Record<string, string>;
  /** By path: what is stored at the end. */
  documents: Record<string, string>;
  secrets: string[];
  /** By name: text that must hold no secret. */
  records: Record<string, string>;
  /** A site whose posts come by sources. Only a mixed campaign has one. */
  blog?: Blog;
  simulated?: Observations;
}

/** What is judged only in the simulator, which has an exact clock and sees every request leave. */
export interface Observations {
  traffic: Traffic;
  showings: Showing[];
  races: Race[];
  books: Books[];
  expiries: Expiry[];
}

export interface Verdict {
  deliveries: number;
  /** How many deliveries ended in each status. */
  endings: Record<string, number>;
  /** Of the posts with an unknown delivery on a target, how many the provider in fact has. */
  unknownButArrived: number;
  duplicates: number;
  flagged: number;
  /** How long after an accepted stop each message arrived that the stop did not catch. */
  delaysPastStops: number[];
  /** How much the rules on approval, gaps, waits and threads had to judge. */
  judged: { approvedCopies: number; spacedCopies: number; waits: number; replies: number };
  /** For each rule, what breaks it. */
  breaches: Record<string, string[]>;
}

export function judge(evidence: Evidence): Verdict {
  const { trails, kills } = evidence;
  const cases = trails.flatMap(casesOf);
  const logged = [...trails.flatMap((trail) => trail.logged), ...evidence.others];
  const count = (test: (each: Case) => boolean): number => cases.filter(test).length;
  const copiesWhere = (test: (trail: Trail) => boolean): number =>
    trails.filter(test).flatMap(({ copies }) => copies).length;
  const byStatus = [...Map.groupBy(logged, ({ status }) => status)];
  return {
    deliveries: logged.length,
    endings: Object.fromEntries(byStatus.map(([status, { length }]) => [status, length])),
    unknownButArrived: count((each) => is(each, "unknown") && reachedAll(each)),
    duplicates: count(isDoubled),
    flagged: count(isFlagged),
    delaysPastStops: cases.flatMap(delaysPastAnyStop),
    judged: {
      approvedCopies: copiesWhere(({ needsApproval }) => needsApproval),
      spacedCopies: copiesWhere(({ gapMs }) => gapMs > 0),
      replies: trails.flatMap(({ copies }) => copies).flatMap(({ thread = [] }) => thread.slice(1))
        .length,
      waits: trails.flatMap((trail) => bindingWaits(trail, kills)).length,
    },
    breaches: breachesOf(evidence, cases),
  };
}

function breachesOf(evidence: Evidence, cases: Case[]): Verdict["breaches"] {
  const { trails, kills, pendingEvents } = evidence;
  const rules = Object.entries({
    ...ONCE_RULES,
    ...CONSENT_RULES,
    ...DECISION_RULES,
    ...PACE_RULES,
    ...QUEUE_RULES,
    ...UPKEEP_RULES,
    ...THREAD_RULES,
  });
  return {
    ...Object.fromEntries(
      rules.map(([rule, breaks]) => [rule, cases.filter(breaks).map(describe)]),
    ),
    "two posts in one slot": trails.flatMap(crowdedSlots),
    "gap not kept": trails.flatMap(gapsNotKept),
    "stated wait not kept": trails.flatMap((trail) => waitsNotKept(trail, kills)),
    "event never dispatched": pendingEvents,
    "digest or alert stuck": evidence.others
      .filter(isWaiting)
      .map(({ id, status, reason }) => `${id} is ${status} ${reason?.code}`),
    "private words kept": privateWordsIn(evidence),
    "secret in clear": leaksOf(evidence),
    "sent to another site's account": trails.flatMap(({ name, calls }) =>
      calls.flatMap(({ foreignPosts = [] }) => foreignPosts.map((id) => `${name} got ${id}`)),
    ),
    ...(evidence.blog && {
      "source's post lost, repeated or leaked": faultsOfSources(
        evidence.blog,
        Object.values(evidence.documents).join("\n"),
      ),
    }),
    ...(evidence.simulated && observedBreaches(evidence.simulated, trails, cases)),
  };
}

function observedBreaches(
  { traffic, showings, races, books, expiries }: Observations,
  trails: Trail[],
  cases: Case[],
): Verdict["breaches"] {
  return {
    "delayed by another channel or site": delaysByOthers(races),
    "request to a forbidden address": strayRequests(traffic),
    "secret sent to another host": straySecrets(traffic),
    "false time": cases.filter(hasFalseTime).map(describe),
    "false forecast": trails.flatMap(falseForecasts).map(describe),
    "false preview": showings.flatMap(faultsOfPreview),
    "reports disagree": books.flatMap(disagreements),
    "wrong after the log expired": expiries.flatMap(faultsOfExpiry),
  };
}

function privateWordsIn({ privateWords, documents }: Evidence): string[] {
  return Object.entries(privateWords).flatMap(([postId, word]) =>
    Object.entries(documents).flatMap(([path, text]) =>
      text.includes(word) ? `${postId} is in ${path}: ${around(text, word)}` : [],
    ),
  );
}

const around = (text: string, found: string): string =>
  `…${text.substr(Math.max(text.indexOf(found) - 80, 0), 120)}…`;

function leaksOf({ records, secrets }: Evidence): string[] {
  return Object.entries(records).flatMap(([name, text]) =>
    wordsIn(text, secrets).map((secret) => `${name}: ${around(text, secret)}`),
  );
}

function describe(each: Case): string {
  const states = each.logged.map(({ status, reason }) => `${status} ${reason?.code ?? ""}`.trim());
  const copies = copiesByReader(each).map(({ length }) => length);
  return `${each.name}: ${each.postId} is logged as ${states.join(", ") || "nothing"}, received ${copies.join(" and ")}`;
}
