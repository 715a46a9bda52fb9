import { z } from "zod";
import type { JsonObject } from "../../platform/json.ts";
import { OutboundError } from "../../platform/outbound/errors.ts";
import { redactor } from "../../platform/redact.ts";
import type { NotifyContext, NotifyResult } from "../contracts/Integration.ts";
import { ChannelError, needsMending, outcomeUnknown, rejected, STOPPED } from "./results.ts";
import { resultOfNoAnswer } from "./thrown.ts";

/** Keeps an attempt, which sends to one after another, inside its time budget. */
export const MAX_RECIPIENTS = 50;

/** How a recipient was settled. One without a mark is still to be sent to. */
const Mark = z.object({
  state: z.enum(["reached", "unknown", "refused", "gone"]),
  /** A refusal holds only under this idempotency key, so that a replay tries again. */
  key: z.string(),
  code: z.string().optional(),
  message: z.string().optional(),
  externalRef: z.string().optional(),
  externalUrl: z.string().optional(),
  refScope: z.string().optional(),
  albumRefs: z.array(z.string()).optional(),
  warnings: z.array(z.string()).optional(),
});
type Mark = z.output<typeof Mark>;
const Marks = z.record(z.string(), Mark).default({});
const Doubted = z.array(z.string()).optional();

/** How each recipient that a delivery has settled fared. */
export function marksIn(progress: JsonObject | undefined): Record<string, Mark> {
  return Marks.safeParse(progress?.recipients).data ?? {};
}

/** Those whose doubt has been reported. They have no mark, so that a resend reaches them. */
export function doubtedIn(progress: JsonObject | undefined): string[] {
  return Doubted.safeParse(progress?.doubted).data ?? [];
}

/** Two lists may spell one address differently. */
export function recipientKey(id: string): string {
  return id.toLowerCase();
}

interface Entry {
  recipient: string;
  mark?: Mark;
  /** Why this attempt left the recipient unsettled. */
  setback?: NotifyResult;
}

/** Sends to one recipient. Calls `rename` if the config will know it by another id from now on. */
type Send = (recipient: string, rename: (id: string) => void) => Promise<NotifyResult>;

/**
 * Sends to each recipient that earlier attempts have not settled, and sums up how all have fared.
 * Progress is saved between sends, so a retry reaches nobody twice.
 */
export async function sendToEach(
  ctx: Pick<NotifyContext, "idempotencyKey" | "progress" | "saveProgress" | "secrets" | "leftOut">,
  recipients: string[],
  send: Send,
): Promise<NotifyResult> {
  const key = ctx.idempotencyKey;
  const redact = redactor(Object.values(ctx.secrets));
  const saved = marksIn(ctx.progress);
  const spared = ctx.leftOut?.map(recipientKey) ?? [];
  const wanted = recipients.filter((id) => !spared.includes(recipientKey(id)));
  if (wanted.length === 0) return rejected("Each recipient gets this post through another share.");
  const entries = [...new Set(wanted)].map((recipient): Entry => {
    const mark = saved[recipient];
    return { recipient, mark: mark && isRefusal(mark) && mark.key !== key ? undefined : mark };
  });
  const save = (kept: Entry[], doubted?: Entry[]): Promise<void> =>
    ctx.saveProgress({
      ...(doubted && { doubted: doubted.map(({ recipient }) => recipient) }),
      recipients: Object.fromEntries(
        kept.flatMap(({ recipient, mark }) => (mark ? [[recipient, mark]] : [])),
      ),
    });

  for (const [index, entry] of entries.filter(({ mark }) => !mark).entries()) {
    if (index > 0) await save(entries);
    const result = await send(entry.recipient, (id) => {
      entry.recipient = id;
    }).catch((error: unknown) => resultOfRefusal(error, entries));
    entry.mark = markOf(result, key, redact);
    if (!entry.mark) entry.setback = result;
    // The rest would be refused too, and repeated failed logins get an account locked.
    if (result.connectionFault === "credentials" || result === STOPPED) break;
  }

  const result = summaryOf(entries);
  // Once a doubt is reported, whoever resends has accepted it, and must reach those in doubt.
  const doubted = entries.filter(({ mark }) => mark?.state === "unknown");
  if (result.outcomeUnknown)
    await save(
      entries.filter((entry) => !doubted.includes(entry)),
      doubted,
    );
  // The delivery is held, and must reach them all once the connection is fixed.
  else if (result.connectionFault === "gone") await save([]);
  else if (result.status !== "ok") await save(entries);
  return result;
}

function resultOfRefusal(error: unknown, entries: Entry[]): NotifyResult {
  if (error instanceof OutboundError) return resultOfNoAnswer(error);
  if (!(error instanceof ChannelError)) throw error;
  // A wait that was asked for comes first. The next attempt meets this failure again.
  const mustWait =
    !error.failure.outcomeUnknown && entries.some(({ setback }) => setback?.retryAfterMs);
  if (mustWait || error.failure === STOPPED) return STOPPED;
  throw error;
}

// A mark is stored as it is, and a provider's words may echo a secret.
function markOf(
  result: NotifyResult,
  key: string,
  redact: (text: string) => string,
): Mark | undefined {
  const { status, connectionFault, message = "", externalRef, externalUrl, refScope } = result;
  if (status === "ok") {
    const warnings = result.warnings?.map(redact);
    return {
      state: "reached",
      key,
      externalRef,
      externalUrl,
      refScope,
      albumRefs: result.albumRefs,
      warnings,
    };
  }
  const why = { key, code: result.code, message: redact(message) };
  if (result.outcomeUnknown) return { state: "unknown", ...why };
  if (status === "transient_error" || connectionFault === "credentials") return undefined;
  return { state: connectionFault ?? "refused", ...why };
}

function isRefusal({ state }: Mark): boolean {
  return state === "refused" || state === "gone";
}

/** What can be retried comes first, then what is in doubt, then what is final. */
function summaryOf(entries: Entry[]): NotifyResult {
  const marks = entries.flatMap(({ recipient, mark }) => (mark ? [{ recipient, ...mark }] : []));
  const explain = ({
    recipient,
    message = "It was not confirmed.",
  }: {
    recipient: string;
    message?: string;
  }): string => (entries.length > 1 ? `${recipient}: ${message}` : message);

  const setbacks = entries.flatMap(({ recipient, setback }) =>
    setback ? [{ recipient, result: setback }] : [],
  );
  const locked = setbacks.find(({ result }) => result.connectionFault);
  if (locked) return locked.result;
  const [slowest] = setbacks.toSorted(
    (a, b) => (b.result.retryAfterMs ?? 0) - (a.result.retryAfterMs ?? 0),
  );
  if (slowest) {
    const { recipient, result } = slowest;
    return { ...result, message: explain({ recipient, message: result.message }) };
  }

  const inDoubt = marks.filter(({ state }) => state === "unknown");
  if (inDoubt[0]) {
    return { ...outcomeUnknown(inDoubt.map(explain).join(" ")), code: inDoubt[0].code };
  }

  const refusals = marks.filter(isRefusal).map(explain);
  const reached = marks.find(({ state }) => state === "reached");
  if (reached) {
    const warnings = [...new Set(marks.flatMap((mark) => mark.warnings ?? [])), ...refusals];
    const { externalRef, externalUrl } = reached;
    const recipients = marks
      .filter(({ state }) => state === "reached")
      .map((mark) => ({
        id: mark.recipient,
        externalRef: mark.externalRef,
        externalUrl: mark.externalUrl,
        refScope: mark.refScope,
        albumRefs: mark.albumRefs,
      }));
    return {
      status: "ok",
      externalRef,
      externalUrl,
      warnings,
      recipients,
      isIncomplete: refusals.length > 0 || undefined,
    };
  }
  const refused = marks.find(({ state }) => state === "refused");
  const why = refusals.join(" ");
  return refused ? rejected(why, refused.code) : needsMending(why, marks[0]?.code);
}
