import { createServer, request } from "node:http";
import { onTestFinished } from "vitest";
import { close, listen } from "../../emulator/listen.ts";

/** A front end that sends each function's calls to the URL, or answers with the status, that `route` gives. */
export async function frontEnd(route) {
  const server = createServer((req, res) => {
    const to = route(req.url.split("/")[1], req);
    if (typeof to === "number") return res.writeHead(to).end();
    const { method, headers } = req;
    req.pipe(
      request(to + req.url, { method, headers }, (reply) =>
        reply.pipe(res.writeHead(reply.statusCode, reply.headers)),
      ),
    );
  });
  onTestFinished(() => close(server));
  return `http://127.0.0.1:${await listen(server)}`;
}
