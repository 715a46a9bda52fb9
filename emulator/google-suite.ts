// `npm run emulators`: the demo on Google's Functions and Firestore emulators. Tasks stay local,
// because Google's Tasks emulator ignores `scheduleTime` and would run every retry at once.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { getRequestListener } from "@hono/node-server";
import { buildFunctions, FUNCTIONS_DIR } from "../scripts/build.ts";
import { UsageError } from "../terminal/usage-error.ts";
import { Clock } from "./clock.ts";
import { localApp } from "./control.ts";
import { DataDir } from "./data-dir.ts";
import { Demo } from "./demo.ts";
import type { Endpoint } from "./functions/endpoints.ts";
import { crierEnvironment, PROJECT_ID, REGION, sandboxOAuthApps } from "./functions/environment.ts";
import { inboxRoutes } from "./inbox/routes.ts";
import { invoke } from "./invoke.ts";
import { JobQueue } from "./job-queue.ts";
import { close, LOOPBACK, listen } from "./listen.ts";
import { curlToPublish, printSample, publishSample } from "./report.ts";
import { runUntilStopped } from "./run-until-stopped.ts";
import { startSandbox } from "./sandbox/sandbox.ts";
import { startTasks } from "./tasks.ts";

/** The port is the one in firebase.json. */
const baseUrl = `http://${LOOPBACK}:5001/${PROJECT_ID}/${REGION}`;

await runUntilStopped(async (resources) => {
  await buildFunctions();
  const exported: Record<string, { __endpoint: Endpoint }> = await import(
    pathToFileURL(join(FUNCTIONS_DIR, "lib/index.js")).href
  );
  const endpoints = Object.fromEntries(
    Object.entries(exported).map(([name, each]) => [name, each.__endpoint]),
  );

  const dataDir = resources.adopt(
    new DataDir(join(import.meta.dirname, "../.crier/google")),
    (dir) => dir.release(),
  );
  const clock = new Clock(dataDir.journal("clock"));
  const jobs = new JobQueue(dataDir.journal("jobs"), clock);
  const sandbox = await startSandbox(dataDir, clock, baseUrl);
  const tasks = await startTasks({
    location: `projects/${PROJECT_ID}/locations/${REGION}`,
    endpoints: () => endpoints,
    jobs,
    clock,
  });
  for (const service of [sandbox, tasks, jobs]) resources.defer(() => service.stop());

  const secrets = { ...dataDir.keys(), oauthApps: sandboxOAuthApps(sandbox) };
  const { CRIER_SECRETS = "", ...settings } = crierEnvironment({
    baseUrl,
    tasksPort: tasks.port,
    smtpPort: sandbox.smtpPort,
    secrets,
    providersUrl: sandbox.url,
    consentUrl: sandbox.url,
  });
  resources.use(dotEnv(".env.local", settings));
  resources.use(dotEnv(".secret.local", { CRIER_SECRETS }));
  await startEmulators(resources);
  jobs.start((job) => invoke(`${baseUrl}/${job.functionName}`, job));

  const demo = new Demo({ baseUrl, operatorKey: secrets.operatorKey, dataDir, clock, sandbox });
  // The emulator starts a process for each overlapping request, and many at once time out.
  await demo.load({ oneAtATime: true });
  printSample(demo, await publishSample(demo));
  const pages = localApp().route(
    "/",
    inboxRoutes({ sandbox, baseUrl, operatorKey: secrets.operatorKey }, () => demo),
  );
  const inbox = resources.adopt(
    createServer(getRequestListener(pages.fetch, { overrideGlobalObjects: false })),
    close,
  );
  console.log(
    `\nInbox: http://${LOOPBACK}:${await listen(inbox)}/\n\nPublish another:\n\n${curlToPublish(baseUrl, demo)}\n`,
  );
  return undefined;
});

/** Writes a file that the Functions emulator reads, for as long as it runs. */
function dotEnv(name: string, values: Record<string, string>): Disposable {
  const file = join(FUNCTIONS_DIR, name);
  writeFileSync(
    file,
    Object.entries(values)
      .map(([key, value]) => `${key}='${value}'\n`)
      .join(""),
    { mode: 0o600 },
  );
  return { [Symbol.dispose]: () => rmSync(file, { force: true }) };
}

async function startEmulators(resources: AsyncDisposableStack): Promise<void> {
  const flags = process.argv.length > 2 ? process.argv.slice(2) : ["--only", "functions,firestore"];
  const args = ["--yes", "firebase-tools@15", "emulators:start", "--project", PROJECT_ID, ...flags];
  // A process group of its own, so that all of it can be stopped: npx passes on no signal.
  const child = spawn("npx", args, { stdio: ["ignore", "pipe", "inherit"], detached: true });
  const exited = once(child, "exit");
  resources.defer(async () => {
    if (child.pid && child.exitCode === null) process.kill(-child.pid, "SIGINT");
    await exited;
  });

  await new Promise<void>((resolve, reject) => {
    child.stdout.on("data", (output: Buffer) => {
      process.stdout.write(output);
      if (output.includes("All emulators ready")) resolve();
    });
    const advice = "They need Java 21 and a download; npm start needs neither.";
    child.on("exit", () => reject(new UsageError(`Google's emulators did not start. ${advice}`)));
  });
}
