import { describe, expect, test } from "vitest";
import { isEditableIntegration } from "../../functions/src/channels/contracts/after.ts";
import { describedIntegrations } from "../../scripts/channels-page.ts";
import { textOf, useCrier } from "../support/crier.ts";
import { answerWith, callsTo, IMAGE, isNotMail, siteWith } from "../support/publishing.ts";

const crier = useCrier();
const EDITABLE = describedIntegrations()
  .filter(isEditableIntegration)
  .filter(isNotMail)
  .map(({ metadata }) => metadata.id);
const [DISCORD, EDIT] = ["discord-webhook", /^PATCH .*\/messages\//];
const QUIET = 61;

const following = (id, { settings, ...rest } = {}) =>
  siteWith(crier, id, { settings: { followEdits: true, ...settings }, ...rest });
const picturesIn = ({ parts }) => parts.filter(({ kind }) => kind === "image").length;
const editOf = async (site, event) => (await site.shares(event))[0].edit;

test("every channel that can edit does so in place, keeps the picture and pings nobody", async () => {
  const site = await crier.site();
  for (const id of EDITABLE) await site.connect(id, { settings: { followEdits: true } });
  const event = await site.publish({ title: "Kiln notes, with a tpyo", image: IMAGE });
  const before = crier.messages();

  for (const title of ["Kiln notes for @everyone and @room", "Kiln notes, put right"]) {
    await site.report(event, "post.updated", { title });
    await crier.advance(QUIET);
  }
  const shares = await site.shares(event);
  expect(
    Object.fromEntries(
      shares.map((each) => [each.integrationId, each.edit?.reason ?? each.edit?.status]),
    ),
  ).toEqual(Object.fromEntries(EDITABLE.map((id) => [id, "edited"])));
  expect(crier.messages()).toHaveLength(EDITABLE.length);
  for (const [index, message] of crier.messages().entries()) {
    expect(textOf(message), message.integrationId).toContain("put right");
    expect([picturesIn(message), message.mentions], message.integrationId).toEqual([
      picturesIn(before[index]),
      [],
    ]);
  }
});

test("saves in quick succession make one edit, after the last", async () => {
  const { site } = await following(DISCORD);
  const event = await site.publish();
  for (const title of ["One", "Two", "Three"]) {
    await site.report(event, "post.updated", { title });
    await crier.advance(20);
  }
  expect([callsTo(crier, EDIT), (await editOf(site, event)).status]).toEqual([[], "waiting"]);
  await crier.advance(QUIET);
  expect(callsTo(crier, EDIT)).toHaveLength(1);
  expect(textOf(crier.messages()[0])).toContain("Three");
});

test("a save that changes nothing visible makes no call, and nor does one that is undone", async () => {
  const { site } = await following(DISCORD);
  const event = await site.publish();
  await site.report(event, "post.updated", { content: "A longer body." });
  await crier.advance(QUIET);
  await site.report(event, "post.updated", { title: "Oops" });
  await site.report(event, "post.updated");
  await crier.advance(QUIET);
  expect([callsTo(crier, EDIT), await editOf(site, event)]).toEqual([[], undefined]);
});

test("nothing is edited unless the owner asks", async () => {
  const { site } = await siteWith(crier, DISCORD);
  await site.report(await site.publish(), "post.updated", { title: "New" });
  await crier.advance(QUIET);
  expect(callsTo(crier, EDIT)).toEqual([]);
});

test("an edit whose answer was lost is put back when the post is", async () => {
  const { site } = await following(DISCORD);
  const event = await site.publish();
  answerWith(crier, EDIT, "drop", { afterStoring: true });
  await site.report(event, "post.updated", { title: "Oops" });
  await crier.advance(QUIET);
  await site.report(event, "post.updated");
  await crier.advance(600);
  expect(textOf(crier.messages()[0])).toContain("Kiln notes");
});

test("approved words stay", async () => {
  const { site } = await following("mastodon", { settings: { approval: true } });
  const event = await site.publish();
  await site.act("approve", await site.delivery(event));
  await site.report(event, "post.updated", { title: "Unreviewed" });
  await crier.advance(QUIET);
  expect(await editOf(site, event)).toMatchObject({
    status: "not_edited",
    reason: { code: "words_kept" },
  });
  expect(crier.messages()[0].editedAt).toBeUndefined();
});

test("an edit waits while the connection is paused", async () => {
  const { site, connection } = await following(DISCORD);
  const event = await site.publish();
  await site.report(event, "post.updated", { title: "Later" });
  await site.client("POST /v1/connections/:id/pause", { id: connection.id });
  await crier.advance(300);
  expect(callsTo(crier, EDIT)).toEqual([]);
  await site.client("POST /v1/connections/:id/resume", { id: connection.id });
  await crier.advance(600);
  expect(textOf(crier.messages()[0])).toContain("Later");
});

test("a message that a person deleted is not posted again", async () => {
  const { site } = await following(DISCORD);
  const event = await site.publish();
  crier.stack.sandbox.inbox.replace({ ...crier.messages()[0], removedAt: 1 });
  await site.report(event, "post.updated", { title: "New" });
  await crier.advance(QUIET);
  await site.publish(event.post);
  expect([(await site.shares(event))[0].state, crier.messages().length]).toEqual(["removed", 1]);
});

describe("a provider's own ways", () => {
  test("X's window closes, and the share says so", async () => {
    const { site } = await following("x");
    const event = await site.publish();
    await crier.advance(3700);
    await site.report(event, "post.updated", { title: "Late" });
    await crier.advance(QUIET);
    expect(await editOf(site, event)).toMatchObject({
      status: "not_edited",
      reason: { code: "window_closed" },
    });
    expect(crier.sends("x")).toHaveLength(1);
  });

  test("X's new id is found after an edit whose answer was lost", async () => {
    const { site } = await following("x");
    const event = await site.publish();
    crier.fail("x", "drop", { afterStoring: true });
    await site.report(event, "post.updated", { title: "Put right" });
    await crier.advance(300);
    expect(await site.shares(event)).toMatchObject([
      { edit: { status: "edited" }, externalRef: `1${crier.messages()[0].id}` },
    ]);
  });

  test("Telegram's copy in each chat is edited", async () => {
    const { site } = await following("telegram", { config: { chatId: ["@first", "@second"] } });
    await site.report(await site.publish(), "post.updated", { title: "For both" });
    await crier.advance(QUIET);
    expect(crier.messages().map(textOf)).toEqual(
      Array(2).fill(expect.stringContaining("For both")),
    );
  });

  test("a post in a Discord forum is found in its thread", async () => {
    const config = {
      url: `https://discord.com/api/webhooks/900000000000000001/${"a".repeat(32)}`,
      appliedTags: ["900000000000000002"],
    };
    const { site } = await following(DISCORD, { config });
    await site.report(await site.publish(), "post.updated", { title: "In a thread" });
    await crier.advance(QUIET);
    expect(textOf(crier.messages()[0])).toContain("In a thread");
  });
});

test.each([
  ["followEdits", true],
  ["onWithdraw", "remove"],
  ["onWithdraw", "burn"],
  ["engagement", true],
  ["repeatAfterDays", [0]],
])("%s: %j is refused for a Teams webhook, by name", async (name, value) => {
  const { site, connection } = await siteWith(crier, "teams-webhook");
  const reply = await site.api("PATCH", `/v1/connections/${connection.id}`, {
    settings: { [name]: value },
  });
  expect([reply.status, reply.body.detail]).toEqual([
    400,
    expect.stringContaining(`settings.${name}`),
  ]);
});
