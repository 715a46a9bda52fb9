// Loaded into the command: a long pause moves its clock and the stack's, and takes no time.
import { once } from "node:events";
import { syncBuiltinESMExports } from "node:module";
import { connect } from "node:net";
import timers from "node:timers/promises";

const LONG_MS = 5000;
const port = new URL(import.meta.url).searchParams.get("port");
const { setTimeout: sleep } = timers;
const realNow = Date.now;
let offsetMs = 0;

Date.now = () => realNow() + offsetMs;
timers.setTimeout = async (pauseMs, ...rest) => {
  if (!(pauseMs >= LONG_MS)) return sleep(pauseMs, ...rest);
  offsetMs += pauseMs;
  const socket = connect(Number(port), "127.0.0.1");
  socket.write(`pause\0${pauseMs}\0\n\n\0`);
  await once(socket.resume(), "end");
};
syncBuiltinESMExports();
