// Answers each POST after 100 ms, but for paths with these ends: /hang waits until all others are
// done, /silent is never answered, and /refuse gets a 400 at once.
import { createServer, type ServerResponse } from "node:http";
import { listen } from "../emulator/listen.ts";
import { now } from "./child.ts";
import type { Observed } from "./receiver.ts";

const ANSWER_AFTER_MS = 100;
/** Room for a thousand connections that arrive at once. */
const BACKLOG = 4096;

const hanging: ServerResponse[] = [];
let arrivals: number[] = [];
let awaited = 0;
let ignored = 0;

function answer(res: ServerResponse): void {
  res.end();
  if (--awaited !== 0) return;
  const [firstRequest, lastRequest] = [Math.min(...arrivals), Math.max(...arrivals)];
  process.send?.({ firstRequest, lastRequest, lastAnswer: now(), ignored } satisfies Observed);
  for (const each of hanging.splice(0)) each.end();
}

const server = createServer({ keepAliveTimeout: 60_000 }, (req, res) => {
  req.resume().on("end", () => {
    if (req.method !== "POST") return res.end();
    if (req.url?.endsWith("/refuse")) return res.writeHead(400).end();
    if (req.url?.endsWith("/silent")) return ignored++;
    if (req.url?.endsWith("/hang") && awaited > 0) return hanging.push(res);
    arrivals.push(now());
    return setTimeout(answer, ANSWER_AFTER_MS, res);
  });
});
process.on("message", (count: number) => {
  [awaited, arrivals] = [count, []];
  process.send?.("counting");
});
process.on("disconnect", () => process.exit());
process.send?.(await listen(server, 0, BACKLOG));
