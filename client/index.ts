// Only types come from the service, so the client brings none of its code.
import type { z } from "zod";
import type { Problem } from "../functions/src/api/problem.ts";
import type { ParamsOf } from "../functions/src/api/route.ts";
import type { AnyRoute } from "../functions/src/api/routes/all.ts";
import { sendDated } from "./event-time.ts";
import { requestOf } from "./request.ts";

/** A route, such as `GET /v1/deliveries/:id`. */
export type Signature = AnyRoute["signature"];

type RouteAt<S extends Signature> = Extract<AnyRoute, { signature: S }>;
export type InputOf<S extends Signature> = z.input<NonNullable<RouteAt<S>["input"]>>;
export type OutputOf<S extends Signature> = z.output<NonNullable<RouteAt<S>["output"]>>;

/** The path's parameters and the query or body, as one object. */
type Arguments<S extends Signature> = ParamsOf<S> & InputOf<S>;

/** A refusal. `problem.code` is stable, and the message names the field and the remedy. */
export class CrierApiError extends Error {
  override readonly name = "CrierApiError";
  readonly problem: Problem;

  constructor(problem: Problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

const MISDIRECTED = 421;

export interface ClientOptions {
  /** Where the functions are, without a function's name. */
  baseUrl: string;
  key: string;
  /** With the operator key: the site to act on, as its admin. */
  siteId?: string;
  /** Who the key acts for, for the audit log. */
  actor?: string;
  /** How long a call may take. Without it there is no limit. */
  timeoutMs?: number;
  /** `channelsApi` by default. The other HTTPS functions share only `GET /v1/instance` with it. */
  functionName?: string;
  /** Sends the requests in place of the global `fetch`. */
  fetch?(url: string, init: RequestInit): Promise<Response>;
}

export type Client = <S extends Signature>(
  route: S,
  ...args: object extends Arguments<S> ? [args?: Arguments<S>] : [args: Arguments<S>]
) => Promise<OutputOf<S>>;

/** `await crier("GET /v1/deliveries", { status: "failed" })`, with every route's input and reply typed. */
export function createClient({
  baseUrl,
  key,
  siteId,
  actor,
  timeoutMs,
  functionName = "channelsApi",
  fetch = (url, init) => globalThis.fetch(url, init),
}: ClientOptions): Client {
  const headers = {
    authorization: `Bearer ${key}`,
    "content-type": "application/json",
    ...(actor && { "crier-actor": String.fromCharCode(...new TextEncoder().encode(actor)) }),
  };

  let address = baseUrl.replace(/\/$/, "");

  async function call(route: string, args: object = {}): Promise<unknown> {
    const { method, path, body: input } = requestOf(route, args, siteId);
    const signal = timeoutMs === undefined ? undefined : AbortSignal.timeout(timeoutMs);
    const body = input && JSON.stringify(input);
    const send = (): Promise<Response> =>
      fetch(`${address}/${functionName}${path}`, { method, headers, signal, body });

    let reply = await send();
    // One function's own address was given. That function did nothing, and says where all of them are.
    const better = reply.status === MISDIRECTED && reply.headers.get("crier-base-url");
    if (better && URL.parse(better)?.protocol === new URL(address).protocol) {
      await reply.body?.cancel();
      address = better;
      reply = await send();
    }

    if (reply.headers.get("content-type")?.includes("problem+json"))
      throw new CrierApiError((await reply.json()) as Problem);
    if (!reply.ok) throw new Error(`${route} answered HTTP ${reply.status}.`);
    if (reply.headers.has("content-disposition")) return reply;
    return reply.status === 204 ? undefined : reply.json();
  }

  const dating = (route: string, args: object = {}): Promise<unknown> =>
    route === "POST /v1/events"
      ? sendDated({ ...args }, (event) => call(route, event))
      : call(route, args);
  return dating as Client;
}
