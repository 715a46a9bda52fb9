// The functions' process is killed in the middle of its work.
import { describe, expect, test } from "vitest";
import { HOOK, HOUR, isModelCall, SLACK, usePeople, WITH_MODEL } from "./people/support.ts";
import { textOf } from "./support/crier.ts";
import { modelCalls } from "./support/model.ts";
import { isRefresh, siteWith } from "./support/publishing.ts";
import { call } from "./support/site.ts";

const crier = usePeople({ ...WITH_MODEL, ownProcess: true });

describe("a worker killed after its request left", () => {
  async function crashMidSend(settings) {
    const { site } = await siteWith(crier, SLACK, { settings });
    crier.fail(SLACK, "hang", { afterStoring: true });
    const event = await site.send(site.event());
    await expect.poll(() => crier.messages()).toHaveLength(1);
    await call(crier.stack, undefined, "POST", "_emulator/crash");
    await crier.advance(900);
    return { site, event, delivery: await site.delivery(event) };
  }

  test("is retried by default, and logged as a possible duplicate", async () => {
    const { delivery } = await crashMidSend();
    expect(delivery).toMatchObject({ status: "delivered", possibleDuplicate: true });
    expect(delivery.attempts[0]).toMatchObject({
      outcome: "unknown",
      error: { code: "worker_lost" },
    });
    expect(crier.messages()).toHaveLength(2);
  });

  test("waits for the owner under onUnknown: hold, who can mark it as sent", async () => {
    const { site, delivery } = await crashMidSend({ onUnknown: "hold" });
    expect(delivery.status).toBe("unknown");
    expect((await site.act("mark-sent", delivery)).body.delivery.status).toBe("delivered");
    expect(crier.messages()).toHaveLength(1);
  });

  test("or resend it", async () => {
    const { site, event, delivery } = await crashMidSend({ onUnknown: "hold" });
    expect((await site.act("replay", delivery)).status).toBe(202);
    expect(await site.delivery(event)).toMatchObject({
      status: "delivered",
      possibleDuplicate: true,
    });
    expect(crier.messages()).toHaveLength(2);
  });
});

test("a killed fan-out leaves in doubt only the deliveries that have no result", async () => {
  const settings = { onUnknown: "hold" };
  const { site } = await siteWith(crier, HOOK, { settings });
  await site.connect(SLACK, { settings });
  const gate = crier.holdRequest(crier.isSend(HOOK), { afterStoring: true });
  const event = await site.send(site.event());
  await gate.reached();
  await expect.poll(() => site.results(event)).toEqual(["sending", "delivered"]);
  await crier.stack.functions.crash();
  await crier.advance(HOUR);
  await site.publish(event.post);
  expect([await site.results(event), crier.messages().length]).toEqual([
    ["unknown", "delivered"],
    2,
  ]);
});

test("the lock on a token's renewal lapses if its holder was killed", async () => {
  const { site } = await siteWith(crier, "x");
  await crier.advance(3 * HOUR);
  crier.fail("x", "hang", { when: isRefresh });
  const event = await site.send(site.event());
  await expect.poll(() => crier.stack.sandbox.requests.filter(isRefresh)).toHaveLength(1);
  await crier.stack.functions.crash();
  await crier.advance(900);
  expect([await site.results(event), crier.messages().length]).toEqual([["delivered"], 1]);
});

test("a worker killed while the model writes leaves nothing in doubt", async () => {
  const { site } = await siteWith(crier, "linkedin");
  crier.fail("linkedin", "hang", { when: isModelCall });
  const event = await site.send(site.event());
  await expect.poll(() => modelCalls(crier)).toHaveLength(1);
  await crier.stack.functions.crash();
  await crier.advance(900);
  expect([await site.results(event), crier.messages().length]).toEqual([["delivered"], 1]);
});

test("a webhook's retry after a crash has the same body, though the post has been edited", async () => {
  const sends = () => crier.sends(HOOK);
  const { site, connection: hook } = await siteWith(crier, HOOK, {
    settings: { events: ["post.published"] },
  });
  crier.fail(HOOK, "hang", { afterStoring: true });
  const event = await site.send(site.event({ id: 1 }, { customText: { [hook.id]: "First" } }));
  await expect.poll(sends).toHaveLength(1);
  await crier.stack.functions.crash();
  await site.publish(
    { id: 1, title: "Edited since" },
    { type: "post.updated", customText: { [hook.id]: "Second" } },
  );
  await crier.advance(600);
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(sends().map(({ body }) => String(body))).toEqual(Array(2).fill(String(sends()[0].body)));
});

test.each([
  ["is sent again", "discord-webhook"],
  ["is found by asking", "slack-bot"],
])("a message that %s after a crash still follows edits", async (_, id) => {
  const { site } = await siteWith(crier, id, { settings: { followEdits: true } });
  crier.fail(id, "hang", { afterStoring: true });
  const event = await site.send(site.event());
  await expect.poll(() => crier.messages()).toHaveLength(1);
  await crier.stack.functions.crash();
  await site.report(event, "post.updated", { title: "Edited since" });
  await crier.advance(HOUR);
  expect(textOf(crier.messages().at(-1))).toContain("Edited since");
  expect(await site.shares(event)).toMatchObject([{ state: "live", edit: { status: "edited" } }]);
});
