import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { isIP, type LookupFunction } from "node:net";
import { clock } from "../clock.ts";
import { OutboundError, socketErrorCode } from "./errors.ts";
import type { Received, StreamedBody, Transmission } from "./network.ts";

// A server closing an idle socket just as we reuse it looks like a reset after sending, an unknown
// outcome. So sockets are kept for less time than any common server keeps them.
const POOL = { keepAlive: true, timeout: 2000, maxFreeSockets: Infinity };
const agents = { http: new http.Agent(POOL), https: new https.Agent(POOL) };

/** One request and its reply, noting on failure whether the request had left. */
export function transmit(transmission: Transmission): Promise<Received> {
  const { url, addresses, method, headers, body, repeatable, maxBytes, endsAt } = transmission;
  const secure = url.protocol === "https:";
  return new Promise((resolve, reject) => {
    const timeLeft = endsAt - clock.elapsed();
    if (timeLeft <= 0) return reject(new OutboundError("timeout"));
    let stage: "connecting" | "sent" | "answered" = "connecting";
    const request = (secure ? https : http).request(url, {
      method,
      headers,
      agent: secure ? agents.https : agents.http,
      lookup: addresses && pinnedTo(addresses),
    });
    // A plain timer, cleared at the end: an AbortSignal's would hold all of the request until it fired.
    const timer = setTimeout(
      () => request.destroy(Object.assign(new Error(), { code: "ETIMEDOUT" })),
      timeLeft,
    );
    const send = (): void => {
      if (request.destroyed) return;
      if (body && "chunks" in body) sendInChunks(body).catch(refuse);
      else {
        stage = "sent";
        request.end(body);
      }
    };
    // A server acts only on a whole body, so until the last chunk the request can be called off.
    const sendInChunks = async ({ length, chunks }: StreamedBody): Promise<void> => {
      request.setHeader("content-length", length);
      let left = length;
      // A write to a broken connection may never call back, and the body's source must still be closed.
      let goOn = (): void => undefined;
      request.on("close", () => goOn());
      for await (const chunk of chunks) {
        await transmission.clearance?.();
        if (request.destroyed) return;
        left -= chunk.length;
        if (left <= 0 && stage === "connecting") stage = "sent";
        await new Promise<void>((resolve) => {
          goOn = resolve;
          request.write(chunk, () => resolve());
        });
        if (request.destroyed) return;
      }
      request.end();
    };
    const refuse = (error: unknown): void => {
      reject(error);
      request.destroy();
    };
    const sendWhenCleared = (): void => {
      const clearing = transmission.clearance?.();
      if (clearing) clearing.then(send, refuse);
      else send();
    };
    request.on("socket", (socket) => {
      if (request.reusedSocket) sendWhenCleared();
      else socket.once(secure ? "secureConnect" : "connect", sendWhenCleared);
    });
    request.on("response", (response) => {
      stage = "answered";
      const { statusCode: status = 0 } = response;
      if (transmission.streamsReply && status < 300) {
        const head = { status, headers: headersOf(response), bytes: Buffer.alloc(0) };
        return resolve({
          ...head,
          incomplete: false,
          stream: response.on("error", () => undefined),
        });
      }
      // A server may refuse a large body before it has all of it.
      response.on("close", () => request.writableEnded || request.destroy());
      resolve(receive(response, maxBytes));
    });
    const fail = (error?: unknown): void => {
      if (stage === "answered") return;
      reject(new OutboundError(socketErrorCode(error), stage === "sent" && !repeatable));
    };
    request.on("close", () => clearTimeout(timer));
    request.on("error", fail).on("close", fail);
  });
}

// By events, which cost a fan-out far less than iterating over each of its responses does.
export async function receive(response: IncomingMessage, maxBytes: number): Promise<Received> {
  const chunks: Buffer[] = [];
  let size = 0;
  const headers = headersOf(response);
  return new Promise((resolve) => {
    const finish = (incomplete: boolean): void => {
      const bytes = Buffer.concat(chunks, Math.min(size, maxBytes));
      resolve({ status: response.statusCode ?? 0, headers, bytes, incomplete });
    };
    response
      .on("data", (chunk: Buffer) => {
        chunks.push(chunk);
        size += chunk.length;
        if (size > maxBytes) response.destroy();
      })
      .on("error", () => undefined)
      .on("close", () => finish(size > maxBytes || !response.readableEnded));
  });
}

function headersOf(response: IncomingMessage): Headers {
  const headers = new Headers();
  for (const [name, value] of Object.entries(response.headers)) headers.set(name, String(value));
  return headers;
}

export function pinnedTo(addresses: string[]): LookupFunction {
  const all = addresses.map((address) => ({ address, family: isIP(address) }));
  return (_hostname, options, callback) => {
    process.nextTick(() =>
      options.all ? callback(null, all) : callback(null, addresses[0] ?? "", all[0]?.family),
    );
  };
}
