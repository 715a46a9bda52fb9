import { join } from "node:path";
import { invoke } from "../../emulator/invoke.ts";
import { stackFor } from "../crier.ts";
import { startFunction } from "../lone-function.ts";
import { pathsOf, postOf, type Send, type Workload } from "../workload.ts";
import { postJson } from "./bare.ts";

/** Writes one document, and answers 202. */
export const BARE_FUNCTION: string = join(import.meta.dirname, "bare-function.mjs");
const BARE_DISPATCHER = join(import.meta.dirname, "bare-dispatcher.mjs");

/** Bare functions on the same local Firestore, which show how much of Crier's time is the platform's. */
export async function startBareFirestore(
  resources: AsyncDisposableStack,
  receiverUrl: string,
  workload: Workload,
): Promise<Send> {
  const stack = await stackFor(resources, receiverUrl);
  const ingest = await startFunction(resources, stack, BARE_FUNCTION, "bare");
  const connect = await startFunction(resources, stack, BARE_DISPATCHER, "connect");
  const dispatch = await startFunction(resources, stack, BARE_DISPATCHER, "dispatch");
  await postJson(
    connect.url,
    pathsOf(workload).map((path) => receiverUrl + path),
  );

  let dispatched: Promise<boolean> | undefined;
  stack.jobs.intercept = (job) => {
    dispatched = invoke(dispatch.url, job);
    return true;
  };
  const post = postOf(workload);
  return () => postJson(ingest.url, post).then(() => dispatched);
}
