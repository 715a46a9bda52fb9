import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { controlRoutes, localApp } from "../../emulator/control.ts";
import { startStack } from "../../emulator/stack.ts";
import { call, SITE_URL, TestSite } from "./site.ts";
import { departuresOf } from "./specs.ts";

export function tempDir() {
  return mkdtempSync(join(tmpdir(), "crier-"));
}

/** All the text that a reader sees in a message. */
export function textOf(message) {
  return message.parts.map(({ text }) => text).join("\n");
}

/** Starts one local stack for a test file. Each test's sites and faults are removed after it. */
export function useCrier(options = {}) {
  const dataDir = tempDir();
  let sites = [];
  let messagesBefore = 0;

  const crier = {
    stack: undefined,

    operator: (method, path, body?) =>
      call(crier.stack, crier.stack.operatorKey, method, path, body),

    async site(fields = {}) {
      const reply = await crier.operator("POST", "/v1/sites", {
        name: "Test",
        url: SITE_URL,
        ...fields,
      });
      expect(reply.status, reply.text).toBe(201);
      sites.push(reply.body.site.id);
      return new TestSite(crier.stack, reply.body.site.id, reply.body.keys);
    },

    provider: (integrationId) =>
      crier.stack.sandbox.providers.find((each) => each.integrationId === integrationId),

    /** What the providers have accepted during this test. */
    messages: (integrationId?) =>
      crier.stack.sandbox.inbox
        .all()
        .slice(messagesBefore)
        .filter((message) => !integrationId || message.integrationId === integrationId),

    isSend: (integrationId) => (request) => {
      const provider = crier.provider(integrationId);
      return provider.hosts.test(request.url.hostname) && provider.isSend(request);
    },

    /** Every try at sending during this test, refused ones too. */
    sends: (integrationId) => crier.stack.sandbox.requests.filter(crier.isSend(integrationId)),

    /** Makes the next send to a provider go wrong. `answer` is a status, or as in a sandbox fault. */
    fail(integrationId, answer, more = {}) {
      const respond =
        typeof answer === "number" ? () => new Response("", { status: answer }) : answer;
      crier.stack.sandbox.faults.push({
        when: crier.isSend(integrationId),
        answer: respond,
        ...more,
      });
    },

    /** Takes new tasks or triggers out of the queue, and returns the list that they collect in. */
    intercept(kind) {
      const taken = [];
      crier.stack.jobs.intercept = (job) => job.kind === kind && taken.push(job) > 0;
      return taken;
    },

    advance: (seconds) => crier.stack.advance(seconds),
    logs: () => readFileSync(join(dataDir, "functions.log"), "utf8"),
    stored: () => JSON.stringify(crier.stack.firestore.documents()),
  };

  beforeAll(async () => {
    const env = { CRIER_HTTP_TIMEOUT_MS: "3000", CRIER_CALLS_PER_MINUTE: "100000", ...options.env };
    crier.stack = await startStack(
      { port: 0, dataDir, providers: "sandbox", ...options, env },
      (stack) => localApp().route("/_emulator", controlRoutes(stack)),
    );
  });

  afterEach(async () => {
    const { sandbox, jobs, tasks, firestore } = crier.stack;
    sandbox.faults.length = 0;
    jobs.intercept = undefined;
    firestore.failCommit = undefined;
    tasks.isDown = false;
    await jobs.drain();
    for (const id of sites) await crier.operator("DELETE", `/v1/sites/${id}`);
    sites = [];
    const requests = sandbox.requests.splice(0);
    messagesBefore = sandbox.inbox.all().length;
    // An earlier release is not held to descriptions that it was never checked against.
    if (!options.builds)
      expect(new Set((await Promise.all(requests.map(departuresOf))).flat())).toEqual(new Set());
  });

  afterAll(async () => {
    await crier.stack?.[Symbol.asyncDispose]();
    rmSync(dataDir, { recursive: true, force: true });
  });

  return crier;
}
