import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { close, LOOPBACK, listen } from "../../../emulator/listen.ts";

/**
 * Stands between WordPress and the service, to see all that leaves the site and to cut the line.
 * `fault` is `down`, `hang`, `lose-answer`, or a reply as `{ status, body }`.
 */
export async function startRelay(target) {
  const relay = {
    url: "",
    fault: undefined,
    requests: [],
    hangUp: () => server.closeAllConnections(),
    stop: () => close(server),
  };
  const server = createServer(async (req, res) => {
    const { method, url, headers } = req;
    const { fault } = relay;
    const body = await buffer(req);
    relay.requests.push({ url, body: body.toString(), at: performance.now() });

    if (fault === "hang") return;
    if (fault === "down") return req.socket.destroy();
    if (fault?.status) return res.writeHead(fault.status).end(JSON.stringify(fault.body));
    request(target + url, { method, headers }, (reply) => {
      if (fault === "lose-answer") req.socket.destroy();
      else reply.pipe(res.writeHead(reply.statusCode, reply.headers));
    })
      .on("error", () => req.socket.destroy())
      .end(body);
  });
  relay.url = `http://${LOOPBACK}:${await listen(server)}`;
  return relay;
}
