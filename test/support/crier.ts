import { mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { call, SITE_URL, TestSite } from "./site.ts";
import { departuresOf } from "./specs.ts";
import { borrowStack } from "./stacks.ts";

export function tempDir() {
  return mkdtempSync(join(tmpdir(), "crier-"));
}

/** All the text that a reader sees in a message. */
export function textOf(message) {
  return message.parts.map(({ text }) => text).join("\n");
}

/** For tests that wait for a request to time out. In all others, none may on a busy machine. */
export const SHORT_TIME_OUT = { warmProviders: true, env: { CRIER_HTTP_TIMEOUT_MS: "3000" } };

/** Gives a test file an empty local stack. Each test's sites and faults are removed after it. */
export function useCrier(options = {}) {
  let loan;
  let isSound = true;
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
    logs: () => readFileSync(crier.stack.dataDir.path("functions.log"), "utf8"),
    /** Without the time of a key's last use, which even a refused call may change. */
    stored: () =>
      JSON.stringify(crier.stack.database.documents(), (name, value) =>
        name === "lastUsedAt" ? undefined : value,
      ),
  };

  beforeAll(async () => {
    loan = await borrowStack(options);
    crier.stack = loan.stack;
  });

  afterEach(async ({ task }) => {
    if (task.result?.state === "fail") isSound = false;
    const { sandbox, jobs, tasks, database } = crier.stack;
    sandbox.faults.length = 0;
    jobs.intercept = undefined;
    database.failCommit = undefined;
    tasks.isDown = false;
    await jobs.drain();
    // Not through the API, where a deletion takes as many calls as the rest of a short test.
    await database.remove((path) => sites.includes(path.split("/")[1]));
    sites = [];
    const requests = sandbox.requests.splice(0);
    messagesBefore = sandbox.inbox.all().length;
    expect(new Set((await Promise.all(requests.map(departuresOf))).flat())).toEqual(new Set());
  });

  afterAll(() => loan?.giveBack({ isSound }));

  return crier;
}
