import { clock } from "../clock.ts";
import { OutboundError, socketErrorCode } from "./errors.ts";
import type { Conversation, Received, Transmission } from "./network.ts";
import { pinnedTo, receive } from "./transport.ts";

/** Opens a WebSocket, sends the body as its first message, and gathers the answers, one to a line. */
export async function converseOverWebSocket(
  transmission: Transmission,
  conversation: Conversation,
): Promise<Received> {
  const {
    url,
    addresses,
    headers,
    body = [],
    repeatable,
    maxBytes,
    endsAt,
    clearance,
  } = transmission;
  const { WebSocket } = await import("ws");
  const timeLeft = endsAt - clock.elapsed();
  if (timeLeft <= 0) throw new OutboundError("timeout");
  const options = {
    headers,
    lookup: addresses && pinnedTo(addresses),
    maxPayload: maxBytes,
    perMessageDeflate: false,
  };
  const socket = new WebSocket(url, options);
  const { promise, resolve, reject } = Promise.withResolvers<Received>();
  let hasSent = false;
  let heard = "";

  const fail = (error?: unknown): void =>
    reject(new OutboundError(socketErrorCode(error), hasSent && !repeatable));
  const timer = setTimeout(fail, timeLeft, { code: "ETIMEDOUT" });
  async function begin(): Promise<void> {
    await clearance?.();
    if (socket.readyState !== WebSocket.OPEN) return;
    hasSent = true;
    socket.send(String(body));
  }

  socket
    .on("open", () => begin().catch(reject))
    .on("unexpected-response", (_, response) => resolve(receive(response, maxBytes)))
    .on("message", (data) => {
      const frame = String(data).replaceAll("\n", " ");
      heard += `${frame}\n`;
      const incomplete = heard.length > maxBytes;
      const answer = incomplete ? "close" : conversation(frame);
      if (answer === "close")
        resolve({ status: 101, headers: new Headers(), bytes: Buffer.from(heard), incomplete });
      else for (const each of answer) socket.send(each);
    })
    .on("error", fail)
    .on("close", () => fail());
  return promise.finally(() => {
    clearTimeout(timer);
    socket.terminate();
  });
}
