import { exchange } from "./exchange.ts";
import type { Job } from "./job-queue.ts";

/** Calls a function as Google does for a task, a trigger or a schedule. True if it succeeded. */
export async function invoke(url: string, job?: Job): Promise<boolean> {
  const taskHeaders = job?.kind === "task" && {
    "x-cloudtasks-queuename": job.functionName,
    "x-cloudtasks-taskname": job.id.split("/").at(-1) ?? "",
    "x-cloudtasks-taskretrycount": String(job.failures),
    "x-cloudtasks-tasketa": String(job.dueAt / 1000),
  };
  try {
    const { reply } = await exchange(url, {
      method: "POST",
      headers: { ...job?.headers, ...taskHeaders },
      body: job?.body,
    });
    return (reply.statusCode ?? 500) < 300;
  } catch {
    return false;
  }
}
