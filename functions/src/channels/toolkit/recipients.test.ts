import { expect, test } from "vitest";
import { OutboundError } from "../../platform/outbound/errors.ts";
import { sendToEach } from "./recipients.ts";
import {
  ChannelError,
  gone,
  outcomeUnknown,
  rateLimited,
  rejected,
  transient,
  unauthorized,
} from "./results.ts";

const TOKEN = "a-secret-token";

/** A delivery to a, b and c. Whoever has no answer in an attempt is reached. */
function newDelivery() {
  const delivery = {
    run: 1,
    progress: {},
    saves: 0,
    async attempt(answers = {}, recipients = ["a", "b", "c"]) {
      const sentTo = [];
      const ctx = {
        idempotencyKey: `dlv_${delivery.run}`,
        secrets: { token: TOKEN },
        progress: delivery.progress,
        async saveProgress(fields) {
          delivery.saves++;
          delivery.progress = JSON.parse(JSON.stringify(fields));
        },
      };
      const result = await sendToEach(ctx, recipients, async (recipient) => {
        sentTo.push(recipient);
        if (answers[recipient] instanceof Error) throw answers[recipient];
        return answers[recipient] ?? { status: "ok", externalRef: `ref-${recipient}` };
      });
      return { ...result, sentTo };
    },
  };
  return delivery;
}

test("reaching a sole recipient, however often listed, costs one send and no write", async () => {
  const delivery = newDelivery();
  expect(await delivery.attempt({}, ["a", "a"])).toMatchObject({ status: "ok", sentTo: ["a"] });
  expect(delivery.saves).toBe(0);
});

test("a retry goes only to those who were temporarily refused", async () => {
  const delivery = newDelivery();
  expect(await delivery.attempt({ a: transient("Busy."), b: rejected("No.") })).toMatchObject({
    status: "transient_error",
    message: "a: Busy.",
    sentTo: ["a", "b", "c"],
  });
  expect(await delivery.attempt()).toMatchObject({
    status: "ok",
    externalRef: "ref-a",
    warnings: ["b: No."],
    sentTo: ["a"],
  });
});

test("waits as long as the slowest recipient asks", async () => {
  const answers = { a: transient("Busy."), b: rateLimited("P", 9000), c: rateLimited("P", 2000) };
  expect(await newDelivery().attempt(answers)).toMatchObject({ retryAfterMs: 9000 });
});

test("a recipient in doubt waits for the others, then for a resend", async () => {
  const delivery = newDelivery();
  const first = await delivery.attempt({
    a: new OutboundError("timeout", true),
    b: new OutboundError("connection_refused"),
  });
  expect(first).toMatchObject({ code: "connection_refused", outcomeUnknown: false });
  expect(await delivery.attempt()).toMatchObject({
    code: "timeout",
    outcomeUnknown: true,
    message: expect.stringMatching(/^a: /),
    sentTo: ["b"],
  });
  delivery.run++;
  expect(await delivery.attempt()).toMatchObject({ status: "ok", sentTo: ["a"] });
});

test("a replay does not reach a recipient whose doubt was never reported", async () => {
  const delivery = newDelivery();
  await delivery.attempt({ a: outcomeUnknown("Unclear."), b: transient("Busy.") });
  delivery.run++;
  expect(await delivery.attempt()).toMatchObject({ outcomeUnknown: true, sentTo: ["b"] });
});

test("a replay tries the refused again, and not the reached", async () => {
  const delivery = newDelivery();
  await delivery.attempt({ a: rejected("No."), b: transient("Busy.") });
  delivery.run++;
  expect(await delivery.attempt()).toMatchObject({ warnings: [], sentTo: ["a", "b"] });
});

test("the connection is gone only if every recipient is", async () => {
  const [a, b] = [gone("Left."), gone("Left.")];
  const all = await newDelivery().attempt({ a, b, c: gone("Left.") });
  const most = await newDelivery().attempt({ a, b, c: rejected("No.") });
  expect(all).toMatchObject({ status: "permanent_error", connectionFault: "gone" });
  expect(most).toMatchObject({ status: "permanent_error", message: "a: Left. b: Left. c: No." });
  expect(most.connectionFault).toBeUndefined();
});

test("stops at refused credentials, and resumes there", async () => {
  const delivery = newDelivery();
  expect(await delivery.attempt({ b: unauthorized("Expired.") })).toMatchObject({
    connectionFault: "credentials",
    sentTo: ["a", "b"],
  });
  expect(await delivery.attempt()).toMatchObject({ status: "ok", sentTo: ["b", "c"] });
});

test("remembers who was reached before a crash", async () => {
  const delivery = newDelivery();
  await expect(delivery.attempt({ c: new Error("crash") })).rejects.toThrow("crash");
  expect((await delivery.attempt()).sentTo).toEqual(["c"]);
});

test("stores no secret that a provider echoes", async () => {
  const delivery = newDelivery();
  await delivery.attempt({ a: rejected(`Bad ${TOKEN}`), b: { status: "ok", warnings: [TOKEN] } });
  expect(delivery.progress.recipients.a.message).toBe("Bad [redacted]");
  expect(JSON.stringify(delivery.progress)).not.toContain(TOKEN);
});

test("a stated wait outlasts a failure that a later recipient's send throws", async () => {
  const answers = { a: rateLimited("Chat", 30_000), b: new ChannelError(transient("No video.")) };
  expect(await newDelivery().attempt(answers)).toMatchObject({
    retryAfterMs: 30_000,
    sentTo: ["a", "b"],
  });
});
