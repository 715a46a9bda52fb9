import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { localApp } from "../../emulator/control.ts";
import { close, listen } from "../../emulator/listen.ts";
import { startStack } from "../../emulator/stack.ts";
import { testHost } from "./embedded/functions.ts";

/** Without it, most of a short command's time goes to reading its TypeScript. */
export const NODE_COMPILE_CACHE = join(tmpdir(), "crier-compile-cache");
/** From util-linux: it runs a command on a terminal of its own. */
const SCRIPT = "/usr/bin/script";
const MAIN = join(import.meta.dirname, "../../cli/main.ts");

/** Starts the real command, with none of this process's environment. */
export function startCli(
  args,
  { env = {}, input = "", cwd = undefined, main = MAIN, onTerminal = false } = {},
) {
  const command = [process.execPath, main, ...args];
  const [program, ...words] = onTerminal
    ? [SCRIPT, "-qec", command.join(" "), "/dev/null"]
    : command;
  const child = spawn(program, words, {
    env: { NODE_COMPILE_CACHE, ...env },
    cwd,
  });
  child.stdin.on("error", () => {});
  if (!onTerminal) child.stdin.end(input);
  const run = { child, out: "", err: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => {
    run.out += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text) => {
    run.err += text;
  });
  run.ended = once(child, "close").then(([code]) => ({
    code,
    out: run.out,
    err: run.err,
    json: args.includes("--json") && run.out ? JSON.parse(run.out) : undefined,
  }));
  onTestFinished(async () => {
    child.kill();
    await run.ended;
  });
  return run;
}

export const cli = (args, options?) => startCli(args, options).ended;

export const operatorOf = ({ baseUrl, operatorKey }) => ({
  env: { CRIER_URL: baseUrl, CRIER_OPERATOR_KEY: operatorKey },
});

/** Restarts a test file's stack on the same data and port, with other secrets or settings. */
export async function redeploy(crier, options = {}, whileStopped = undefined) {
  const { baseUrl, dataDir, jobs } = crier.stack;
  await jobs.drain();
  await crier.stack[Symbol.asyncDispose]();
  whileStopped?.(dataDir);
  const place = { port: Number(new URL(baseUrl).port), dataDir: dataDir.path("") };
  // In place, so that the test's sites go on with the new stack.
  Object.assign(
    crier.stack,
    await startStack({ ...place, providers: "sandbox", host: testHost, ...options }, localApp),
  );
}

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
