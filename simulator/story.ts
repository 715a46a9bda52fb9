// Cuts a run down to what happened to one post on one connection.

import { casesOf, type Trail } from "../chaos/judge/record.ts";
import { POST_ID } from "../chaos/people/author.ts";
import { iso } from "../functions/src/platform/time.ts";
import type { Run } from "./simulate.ts";

type Line = [at: number, who: string, what: string];

/** These change nothing that a story is about. */
const BYSTANDERS = ["preview", "set up", "custom event"];
/** These concern a post only if the flood guard held it. */
const ON_FLOOD = ["release", "discard"];
/** A death matters to a post only if something happened to that about then. */
const NEAR_MS = 5000;

const timeOf = (at: number): string => iso(at).slice(5, -1).replace("T", " ");

/** Each rule that was broken, with its shortest story or else its first case. */
export function storiesOf(run: Run): string[] {
  return Object.entries(run.breaches).flatMap(([rule, cases]) => {
    const [shortest = cases[0]] = cases
      .flatMap((each) => storyOf(run, each) ?? [])
      .sort((a, b) => a.length - b.length);
    return shortest ? `\n${rule} (${cases.length})\n${shortest}` : [];
  });
}

/** Undefined for a breach that is about no one post and connection, such as a secret in a log line. */
export function storyOf(
  { trails, history, kills, endedAt }: Run,
  breach: string,
): string | undefined {
  const named = history.changes.find(({ path }) => breach.includes(path));
  const trail = trails.find(
    ({ name, connectionIds }) =>
      breach.startsWith(`${name}:`) || connectionIds.includes(String(named?.connectionId)),
  );
  const postId = breach.match(POST_ID)?.[0];
  const found = trail && casesOf(trail).find((each) => each.postId === postId);
  if (!found) return undefined;

  const changes = history.changes.filter(
    (change) =>
      change.at <= endedAt &&
      change.postId === postId &&
      found.connectionIds.includes(String(change.connectionId)),
  );
  const own: Line[] = [
    ...changes.map(({ at, text }): Line => [at, "Crier", text]),
    ...found.copies.flatMap(({ at, removedAt, reader, marks }): Line[] => [
      [
        at,
        "provider",
        `shows it to ${reader}${marks.length > 0 ? `, in the end as ${marks.join(", ")}` : ""}`,
      ],
      ...(removedAt ? [[removedAt, "provider", `removes it for ${reader}`] satisfies Line] : []),
    ]),
  ];
  const isNear = (moment: number): boolean => own.some(([at]) => Math.abs(at - moment) < NEAR_MS);
  const times = [
    ...own.map(([at]) => at),
    ...found.acts.flatMap((act) => (act.postId ? act.askedAt : [])),
  ];
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const wasHeld = changes.some(({ text }) => text.includes("flood"));
  const acts = found.acts.filter(
    ({ kind, askedAt, postId, target }) =>
      !BYSTANDERS.includes(kind) &&
      (target || wasHeld || !ON_FLOOD.includes(kind)) &&
      (postId || (askedAt >= first && askedAt <= last && (target || isNear(askedAt)))),
  );
  const lines: Line[] = [
    ...acts.map(
      ({ askedAt, kind, edition, isTagged, isPassword, dueAt, isAccepted }): Line => [
        askedAt,
        "person",
        [
          kind,
          isPassword && " by a password",
          edition && ` (${edition})`,
          found.hasRules && isTagged === false && ", outside the rules",
          dueAt && ` for ${timeOf(dueAt)}`,
          !isAccepted && ", which gets an error",
        ]
          .filter(Boolean)
          .join(""),
      ],
    ),
    ...own,
    ...found.forecasts.map(
      ({ madeAt, expectedAt, deliveryId }): Line => [
        madeAt,
        "Crier",
        `expects …${deliveryId.slice(-4)} to go at ${Number.isNaN(expectedAt) ? "no time" : timeOf(expectedAt)}`,
      ],
    ),
    ...history.faults
      .filter(
        ({ request }) =>
          found.calls.some(({ at }) => at === request.at) && request.body.includes(postId ?? ""),
      )
      .map(({ request, outcome }): Line => [request.at, "provider", `answers a send: ${outcome}`]),
    ...kills.filter(isNear).map((at): Line => [at, "fault", "an instance dies"]),
  ];
  return [
    `${breach}\nOn ${found.name}, which ${settingsOf(found)}:`,
    ...lines
      .sort(([a], [b]) => a - b)
      .map(([at, who, what]) => `  ${timeOf(at)}  ${who.padEnd(8)}  ${what}`),
  ].join("\n");
}

function settingsOf(trail: Trail): string {
  return [
    trail.holds ? "holds unknown outcomes" : "retries unknown outcomes",
    trail.needsApproval && "needs approval",
    trail.gapMs && "keeps a gap",
    trail.delayMs && "has a delay",
    trail.quietHours && "has quiet hours",
    trail.hasRules && "has rules",
    trail.skipsSome && "takes every other post",
    trail.repeats && "repeats",
    trail.followsEdits && "follows edits",
    trail.removes && "removes",
    trail.hasPartner && "shares a reader with another connection",
    trail.wasDown && "was down",
    trail.hadRefusal && "was refused by a reader",
  ]
    .filter(Boolean)
    .join(", ");
}
