import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { close, listen } from "../../../../emulator/listen.ts";
import { clock } from "../clock.ts";
import { transmit } from "./transport.ts";

test.each([
  ["drops the connection", (request) => request.once("data", () => request.socket.destroy())],
  ["refuses it early", (_, response) => response.writeHead(413).end()],
])("a streamed body's source is closed when the server %s", async (_, answer) => {
  const server = createServer(answer);
  const url = new URL(`http://127.0.0.1:${await listen(server)}`);
  onTestFinished(() => close(server));
  const chunk = new Uint8Array(65_536);
  let isClosed = false;
  async function* chunks() {
    try {
      for (;;) yield chunk;
    } finally {
      isClosed = true;
    }
  }
  const body = { length: 2 ** 40, chunks: chunks() };
  const limits = { maxBytes: 100, endsAt: clock.elapsed() + 20_000 };
  await transmit({ url, method: "POST", headers: {}, body, ...limits }).catch(() => undefined);
  await expect.poll(() => isClosed).toBe(true);
});
