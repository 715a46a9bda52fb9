import { type Client, CrierApiError, type InputOf, type OutputOf } from "../../client/index.ts";
import { messageOf } from "../../functions/src/platform/errors.ts";
import { columns, printable } from "../../terminal/print.ts";
import { asSite } from "../api.ts";
import { type Command, command, type Result } from "../command.ts";
import { composeEvent, EVENT_FLAGS } from "../event.ts";
import type { Fields } from "../input.ts";
import { type Delivery, deadlineOf, mayChangeBy, remarkOn, WAITING, wentWell } from "../outcome.ts";
import { wholeList } from "../pages.ts";
import { poll } from "../poll.ts";
import { AS_SITE } from "../target.ts";
import { NO_CONNECTIONS } from "./connections.ts";

type SentEvent = OutputOf<"GET /v1/events/:id">["event"];

/** Other skips are what the site's rules ask for. */
const FAULTY_SKIPS = ["too_many_held", "connection_deleted", "integration_removed"];

export const sendCommand: Command = command(
  {
    name: "send",
    summary: "Send a post or a custom event to a site's channels",
    flags: { ...EVENT_FLAGS, ...WAITING, ...AS_SITE },
    notes: `Examples:

  crier send --title "Hello" --link https://example.com/hello --wait
  crier send --type form.submitted --data '{"email": "reader@example.com"}'
  crier send --wait < event.json`,
  },
  async (flags) => {
    const crier = asSite(flags);
    const event = await composeEvent(flags);
    const accepted = await submit(crier, event);
    const id = printable(accepted.eventId);
    const headline = accepted.duplicate
      ? `The event ${id} had been accepted before, so nothing new is sent.`
      : `Accepted the event ${id}.`;

    const deadline = deadlineOf(flags);
    if (deadline === undefined)
      return { json: accepted, text: `${headline} See crier deliveries list --event ${id}` };
    const { json, text, exitCode } = await awaitResults(crier, accepted.eventId, deadline);
    return { json: { ...accepted, ...json }, text: `${headline}\n\n${text}`, exitCode };
  },
);

async function submit(crier: Client, event: Fields): Promise<OutputOf<"POST /v1/events">> {
  try {
    const siteUrl = event.siteUrl ?? (await crier("GET /v1/site")).site.url;
    return await crier("POST /v1/events", { ...event, siteUrl } as InputOf<"POST /v1/events">);
  } catch (error) {
    if (error instanceof CrierApiError && !isPassing(error)) throw error;
    // Without these, a second run is a new event, which is newer than a withdrawal in between.
    const retry = printable(`--id "${event.id}" --occurred-at "${event.occurredAt}"`);
    const message = `${messageOf(error)} To retry this same event, add ${retry}`;
    throw error instanceof CrierApiError
      ? new CrierApiError({ ...error.problem, detail: message })
      : new Error(message, { cause: error });
  }
}

function isPassing({ problem: { status } }: CrierApiError): boolean {
  return status === 429 || status >= 500;
}

async function awaitResults(
  crier: Client,
  id: string,
  deadline: number,
): Promise<Result & { json: object }> {
  const isSettled = ({ status, results }: SentEvent): boolean =>
    status !== "pending" &&
    !results.some(({ delivery }) => delivery && mayChangeBy(deadline, delivery));
  const { status, reason, results } = await poll(
    async () => (await crier("GET /v1/events/:id", { id })).event,
    isSettled,
    deadline,
  );
  if (status === "parked")
    return { json: { status, reason, results: [] }, text: parked(reason), exitCode: 1 };

  const connections = await wholeList((cursor) => crier("GET /v1/connections", { cursor }));
  const names = new Map(connections.map((each) => [each.id, each.name]));

  const named = results.map((result) => ({
    name: names.get(result.connectionId) ?? result.connectionId,
    ok: result.delivery
      ? wentWell(result.delivery) || isPaused(result.delivery)
      : !FAULTY_SKIPS.includes(result.skipped?.code ?? ""),
    ...result,
  }));
  const rows = named.map(({ ok, name, delivery, skipped }) => [
    ok ? (delivery?.status === "delivered" ? "✓" : "-") : "✗",
    name,
    delivery?.status ?? "skipped",
    delivery ? remarkOn(delivery) : skipped?.message,
  ]);
  const whyNone =
    status === "pending"
      ? "It has not been dispatched yet. If that goes on, run crier doctor."
      : NO_CONNECTIONS;
  return {
    json: { status, results: named },
    text: rows.length > 0 ? columns(rows, "  ") : whyNone,
    exitCode: rows.length > 0 && named.every(({ ok }) => ok) ? 0 : 1,
  };
}

/** The owner chose this hold. Any other is a fault. */
function isPaused({ status, reason }: Delivery): boolean {
  return status === "held" && reason?.code === "connection_paused";
}

function parked(reason: SentEvent["reason"]): string {
  return `The event is parked, and reached no channel. ${printable(reason?.message ?? "")}
Run crier doctor, then send it with crier connections replay CONNECTION --since DATE.`;
}
