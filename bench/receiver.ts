import { once } from "node:events";
import { LOOPBACK } from "../emulator/listen.ts";
import { now, startScript } from "./child.ts";

const PATIENCE_MS = 180_000;

export interface Observed extends Record<"firstRequest" | "lastRequest" | "lastAnswer", number> {
  /** How many requests it has ever left unanswered. */
  ignored: number;
}

export interface Receiver {
  url: string;
  /** Calls `send`, and resolves once that has, and the receiver has answered this many requests. */
  watch(requests: number, send: () => Promise<unknown>): Promise<Observed & { start: number }>;
}

export async function startReceiver(resources: AsyncDisposableStack): Promise<Receiver> {
  const script = new URL("receiver-process.ts", import.meta.url);
  const { child, greeting: port } = await startScript(resources, script);
  return {
    url: `http://${LOOPBACK}:${port}`,
    async watch(requests, send) {
      child.send(requests);
      await once(child, "message");
      const answered = once(child, "message", { signal: AbortSignal.timeout(PATIENCE_MS) });
      const start = now();
      const [[observed]] = await Promise.all([answered, send()]);
      return { start, ...observed };
    },
  };
}
