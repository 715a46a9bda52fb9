import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { repeatTime } from "../../functions/src/channels/model/upkeep/schedule.ts";
import { textOf, useCrier } from "../support/crier.ts";
import { siteWith } from "../support/publishing.ts";

const crier = useCrier();
const [DISCORD, HOUR, DAY] = ["discord-webhook", 3600, 86_400];
const inSeconds = (seconds) => new Date(crier.stack.clock.now() + seconds * 1000).toISOString();

async function published(id = DISCORD, settings = {}) {
  const { site, connection } = await siteWith(crier, id, {
    settings: { dailyCheck: false, ...settings },
  });
  const event = await site.publish();
  const request = { postId: event.post.id, connectionId: connection.id };
  const plan = async (more) =>
    (await site.client("POST /v1/shares", { ...request, ...more })).share;
  return { site, event, request, plan };
}

test("a plan reaches past 30 days, and uses the post as it then is", async () => {
  const { site, event, plan } = await published();
  const at = inSeconds(45 * DAY);
  expect(await plan({ at })).toMatchObject({ state: "planned", at });
  await crier.advance(44 * DAY);
  await site.report(event, "post.updated", { title: "Kiln notes, revised" });
  expect(crier.messages()).toHaveLength(1);
  await crier.advance(DAY + 60);
  expect(crier.messages().map(textOf)).toEqual([
    expect.any(String),
    expect.stringContaining("revised"),
  ]);
});

test("without a time it goes now, in the given words", async () => {
  const { plan } = await published("mastodon");
  await plan({ text: "Worth a second look" });
  await crier.advance(1);
  expect(textOf(crier.messages()[1])).toContain("Worth a second look");
});

test("the same request twice is one plan", async () => {
  const { plan } = await published();
  const at = inSeconds(HOUR);
  expect((await plan({ at })).id).toBe((await plan({ at })).id);
  await crier.advance(2 * HOUR);
  expect(crier.messages()).toHaveLength(2);
});

test("plans are listed by period, moved and cancelled", async () => {
  const { site, plan } = await published();
  const [first, second] = [
    await plan({ at: inSeconds(HOUR) }),
    await plan({ at: inSeconds(2 * HOUR) }),
  ];
  await site.client("PATCH /v1/shares/:id", { id: first.id, at: inSeconds(5 * HOUR) });
  const { data } = await site.client("GET /v1/shares", {
    since: inSeconds(60),
    until: inSeconds(DAY),
  });
  expect(data.map(({ id }) => id)).toEqual([second.id, first.id]);

  expect((await site.client("POST /v1/shares/:id/cancel", { id: second.id })).share.state).toBe(
    "not_sent",
  );
  await crier.advance(4 * HOUR);
  expect(crier.messages()).toHaveLength(1);
  await crier.advance(2 * HOUR);
  expect(crier.messages()).toHaveLength(2);
  expect((await site.api("PATCH", `/v1/shares/${first.id}`, { at: inSeconds(HOUR) })).status).toBe(
    409,
  );
});

test("a plan ends with its post, and stays so if its time passes before the post returns", async () => {
  const { site, event, plan } = await published();
  const { id } = await plan({ at: inSeconds(DAY) });
  await site.report(event, "post.unpublished");
  await crier.advance(60);
  expect((await site.client("GET /v1/shares/:id", { id })).share.state).toBe("not_sent");
  await crier.advance(DAY);
  await site.publish(event.post);
  await crier.advance(2 * DAY);
  expect(crier.messages()).toHaveLength(1);
});

test("repeats follow the first share alone, each in fresh words", async () => {
  await published("x", { repeatAfterDays: "2, 1" });
  await crier.advance(DAY + HOUR);
  expect(crier.messages()).toHaveLength(2);
  await crier.advance(4 * DAY);
  expect(new Set(crier.messages().map(textOf)).size).toBe(3);
  expect(crier.messages()).toHaveLength(3);
});

test("a share that is planned before the post has gone leaves the repeats their words", async () => {
  const { plan } = await published("x", { delaySeconds: 1800, repeatAfterDays: [1] });
  await plan({ at: inSeconds(DAY) });
  await crier.advance(DAY + HOUR);
  expect(new Set(crier.messages().map(textOf)).size).toBe(3);
});

test.each([
  ["cancelled", undefined],
  ["in words of their own", "Kiln note"],
])("shares that are %s use up no opening", async (_, text) => {
  const { site, plan } = await published("x");
  await plan({ at: inSeconds(HOUR) });
  for (const day of [1, 2, 3, 4]) {
    const { id } = await plan({ at: inSeconds(day * DAY), text: text && `${text} ${day}` });
    if (!text) await site.client("POST /v1/shares/:id/cancel", { id });
  }
  await plan({ at: inSeconds(2 * HOUR) });
  await crier.advance(3 * HOUR);
  expect(new Set(crier.messages().map(textOf)).size).toBe(3);
});

test("once a post has had every opening, the oldest comes round again", async () => {
  const { plan } = await published("x");
  for (const day of [1, 2, 3, 4, 5, 6, 7]) await plan({ at: inSeconds(day * DAY) });
  await crier.advance(8 * DAY);
  const [, ...texts] = crier.messages().map(textOf);
  expect([new Set(texts).size, texts.slice(5)]).toEqual([5, texts.slice(0, 2)]);
});

test("turning repeats off ends those that wait", async () => {
  const { site, request } = await published(DISCORD, { repeatAfterDays: [1] });
  await crier.advance(HOUR);
  await site.client("PATCH /v1/connections/:id", {
    id: request.connectionId,
    settings: { repeatAfterDays: [] },
  });
  await crier.advance(2 * DAY);
  expect(crier.messages()).toHaveLength(1);
});

test("a repeat keeps its local time across a clock change", () => {
  const zone = "Europe/Berlin";
  const from = DateTime.fromISO("2027-03-25T09:30", { zone }).toMillis();
  expect(DateTime.fromMillis(repeatTime(from, 7, zone), { zone }).toISO()).toBe(
    "2027-04-01T09:30:00.000+02:00",
  );
});

test.each([
  [{ at: "2020-01-01T00:00:00Z" }, "at"],
  [{ at: "next week" }, "at"],
  [{ at: "2999-01-01" }, "at"],
  [{ connectionId: undefined }, "connectionId"],
])("%j is refused, naming %s", async (more, field) => {
  const { site, request } = await published();
  const { status, body } = await site.api("POST", "/v1/shares", { ...request, ...more });
  expect([status, body.detail]).toEqual([400, expect.stringContaining(`${field}:`)]);
});
