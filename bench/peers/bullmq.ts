import { spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import { temporaryDir } from "../../emulator/temporary-stack.ts";
import { owned, startScript } from "../child.ts";
import { pathsOf, postOf, type Send, type Workload } from "../workload.ts";

/** A job for each webhook, and one worker that takes them all at once. Undefined without Redis. */
export async function startBullMq(
  resources: AsyncDisposableStack,
  receiverUrl: string,
  workload: Workload,
): Promise<Send | undefined> {
  if (spawnSync("redis-server", ["--version"]).status !== 0) return undefined;
  const dir = await temporaryDir(resources);
  const path = join(dir, "redis.sock");
  const args = ["--port", "0", "--unixsocket", path, "--dir", dir, "--save", ""];
  const redis = owned(resources, spawn("redis-server", args, { stdio: "ignore" }));
  while (!existsSync(path)) {
    if (redis.exitCode !== null) throw new Error(`This failed: redis-server ${args.join(" ")}`);
    await sleep(20);
  }
  await startScript(resources, new URL("bullmq-worker.ts", import.meta.url), path);
  const queue = resources.adopt(new Queue("webhooks", { connection: { path } }), (q) => q.close());

  const post = postOf(workload);
  const jobs = pathsOf(workload).map((hook) => ({
    name: "send",
    data: { url: receiverUrl + hook, post },
  }));
  return async () => {
    await queue.addBulk(jobs);
    // Asking Redis any sooner would take time from the worker.
    do await sleep(400);
    while ((await queue.getJobCountByTypes("waiting", "active")) > 0);
  };
}
