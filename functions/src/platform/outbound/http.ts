import type { z } from "zod";
import { tryParseJson } from "../json.ts";
import { keepingLast, lazy } from "../lazy.ts";
import {
  allowedAddresses,
  isAllowedUrl,
  publicAddresses,
  publicHttpsUrl,
  type Resolve,
} from "./address-guard.ts";
import { OutboundError } from "./errors.ts";
import type { Conversation, Network, Received, StreamedBody, Transmission } from "./network.ts";
import {
  clearanceInScope,
  type Exchange,
  endOfRequest,
  meterInScope,
  recordExchange,
} from "./scope.ts";
import { transmit } from "./transport.ts";
import { converseOverWebSocket } from "./websocket.ts";

export interface HttpRequest {
  url: string;
  /** GET when there is no body, else POST. */
  method?: "GET" | "HEAD" | "POST" | "PUT" | "PATCH" | "DELETE";
  headers?: Record<string, string>;
  json?: unknown;
  form?: Record<string, string>;
  body?: string | Uint8Array | StreamedBody;
  /** Whether doing it twice is harmless. True by default for all but POST and PATCH. */
  repeatable?: boolean;
  /** How many redirects to follow, each checked like the first address. Only for public files. */
  maxRedirects?: number;
  timeoutMs?: number;
  maxBytes?: number;
  /** Leaves the body of a success unread, in `stream`. The time-out covers the reading too. */
  streamsReply?: boolean;
  /**
   * Opens a WebSocket at the address instead, and sends the body as its first message. The reply
   * then has the status 101, and all that the server said, one message to a line.
   */
  websocket?: Conversation;
}

export interface HttpReply extends Received {
  ok: boolean;
  text: string;
  /** Whether the request was harmless to repeat, which decides what a gateway error means. */
  repeatable: boolean;
  /** The body, if it is JSON of this shape. */
  json<T extends z.ZodType>(schema: T): z.output<T> | undefined;
}

/** Resolves to the reply, whatever its status. Rejects with an `OutboundError` if there is none. */
export type HttpClient = (request: HttpRequest) => Promise<HttpReply>;

export interface HttpClientOptions {
  resolve: Resolve;
  /** Takes the place of a socket. */
  transmit?: Network["transmit"];
  timeoutMs: number;
  /** Sends `https://host/path` to `{sandboxUrl}/host/path`. */
  sandboxUrl?: string;
}

const USER_AGENT = "Crier/1";
const DEFAULT_MAX_BYTES = 256 * 1024;
const REDIRECTS = [301, 302, 303, 307, 308];
const utf8 = new TextDecoder();
const bytesOf = keepingLast((text: string) => Buffer.from(text));

/** The only way out: public HTTPS addresses, no blind redirects, bounded time and reply size. */
export function createHttpClient(options: HttpClientOptions): HttpClient {
  const send =
    options.transmit ??
    ((each: Transmission) =>
      each.websocket ? converseOverWebSocket(each, each.websocket) : transmit(each));

  async function route(url: URL): Promise<{ url: URL; addresses?: string[] }> {
    if (isAllowedUrl(url)) return { url, addresses: await allowedAddresses(url.hostname) };
    if (options.sandboxUrl === undefined) {
      return { url, addresses: await publicAddresses(url.hostname, options.resolve) };
    }
    const base = options.sandboxUrl.replace(/\/$/, "");
    return { url: new URL(`${base}/${url.host}${url.pathname}${url.search}`) };
  }

  return async (request) => {
    const { payload, contentType } = encodeBody(request);
    const method = request.method ?? (payload === undefined ? "GET" : "POST");

    const settings = {
      method,
      // Names are set in turn, whatever their case, so the last of each counts.
      headers: { "user-agent": USER_AGENT, ...contentType, ...request.headers },
      body: typeof payload === "string" ? bytesOf(payload) : payload,
      repeatable: request.repeatable ?? !["POST", "PATCH"].includes(method),
      maxBytes: request.maxBytes ?? DEFAULT_MAX_BYTES,
      clearance: ["GET", "HEAD"].includes(method) ? undefined : clearanceInScope(),
      websocket: request.websocket,
      streamsReply: request.streamsReply,
      endsAt: endOfRequest(request.timeoutMs ?? options.timeoutMs),
    };
    const exchange: Exchange = {
      sent: typeof payload === "string" ? payload : undefined,
      authorization: request.headers?.authorization,
    };
    recordExchange(exchange);

    let url = publicHttpsUrl(request.url);
    const meter = meterInScope();
    for (let redirects = 0; ; redirects++) {
      const received = await send({ ...settings, ...(await route(url)) }).catch(
        (error: unknown) => {
          if (error instanceof OutboundError && error.mayHaveActed)
            meter?.({ method, url, json: request.json });
          throw error;
        },
      );
      const location = REDIRECTS.includes(received.status) && received.headers.get("location");
      if (!location || redirects >= (request.maxRedirects ?? 0)) {
        const reply = toReply(received, settings);
        exchange.reply = reply;
        if (reply.ok) meter?.({ method, url, json: request.json, reply });
        return reply;
      }
      url = publicHttpsUrl(URL.parse(location, url.href)?.href ?? "");
    }
  };
}

function encodeBody({ json, form, body }: HttpRequest): {
  payload: HttpRequest["body"];
  contentType?: Record<string, string>;
} {
  if (json !== undefined) {
    const contentType = { "content-type": "application/json; charset=utf-8" };
    return { payload: JSON.stringify(json), contentType };
  }
  if (form !== undefined) {
    const contentType = { "content-type": "application/x-www-form-urlencoded" };
    return { payload: new URLSearchParams(form).toString(), contentType };
  }
  return { payload: body };
}

function toReply(
  received: Received,
  { repeatable, maxBytes }: Pick<Transmission, "repeatable" | "maxBytes">,
): HttpReply {
  // A picture is never read as text, which would take twice its size again.
  const text = lazy(() => utf8.decode(received.bytes));
  // Finding out that megabytes of a cut text are not JSON can hold up the instance's other work.
  const isCut = received.incomplete && received.bytes.length === maxBytes;
  const parsed = lazy(() => (isCut ? undefined : tryParseJson(text())));
  return {
    ...received,
    ok: received.status >= 200 && received.status < 300,
    get text() {
      return text();
    },
    repeatable,
    json: (schema) => schema.safeParse(parsed()).data,
  };
}
