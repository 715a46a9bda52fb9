import { describe, expect, test } from "vitest";
import { metaError } from "../../../../../emulator/sandbox/meta.ts";
import { useCrier } from "../../../../../test/support/crier.ts";
import { pictureIn, plain, upload } from "../../../../../test/support/pictures.ts";
import { answerWith, callsTo, IMAGE, siteWith } from "../../../../../test/support/publishing.ts";
import { choicesOf, classOf } from "../../../../../test/support/refusals.ts";

const crier = useCrier();
const connected = (options?) => siteWith(crier, "instagram", options);
const [CREATE, STATUS, PUBLISH] = [/^POST .*\/media$/, /^GET \/v27\.0\/179\d+$/, /media_publish$/];
const stateIs =
  (status_code, status = status_code) =>
  () =>
    Response.json({ id: "1", status_code, status });

test.each([
  ["a wide PNG", "wide.png", () => plain(2000, 1000).png()],
  ["a tall WebP", "tall.webp", () => plain(600, 1600).webp()],
  ["a JPEG that already fits", "fit.jpg", () => plain(800, 800).jpeg()],
])("%s goes as a JPEG of a legal ratio, by a signed address", async (_, name, make) => {
  const { site } = await connected();
  const event = await site.publish({ image: await upload(crier, name, await make().toBuffer()) });
  const { format, width, height } = await pictureIn(crier, crier.messages()[0]);
  expect([format, width / height >= 0.8, width / height <= 1.91]).toEqual(["jpeg", true, true]);
  expect(crier.messages()[0].payload.image_url).toContain("/channelsMedia/");
  expect((await site.delivery(event)).externalUrl).toMatch(/^https:\/\/www\.instagram\.com\/p\//);
});

test("a post without an image gets a title card, which cannot be turned off", async () => {
  const { site, connection } = await connected();
  await site.publish();
  expect(await pictureIn(crier, crier.messages()[0])).toMatchObject({ width: 1200, height: 630 });
  const { body } = await site.api("PATCH", `/v1/connections/${connection.id}`, {
    settings: { titleCard: false },
  });
  expect(body.detail).toContain(
    "settings.titleCard: cannot be turned off. Instagram takes no post without a picture.",
  );
});

test("a post with no image, whose title no font has, still gets a card", async () => {
  const { site } = await connected();
  const { status } = await site.delivery(await site.publish({ title: "བོད་སྐད་" }));
  expect([status, callsTo(crier, CREATE).length]).toEqual(["delivered", 1]);
  expect(crier.messages()[0].payload.caption).toContain("བོད་སྐད་");
});

test("keeps the last five hashtags, and the words of the others", async () => {
  const { site } = await connected();
  await site.publish({
    title: "#1 #kiln tips",
    url: "https://example.com/a#top",
    tags: ["a1", "b2", "c3", "d4", "e5"],
  });
  expect(crier.messages()[0].payload.caption).toMatch(
    /^1 kiln tips\n.*a#top\n\n#A1 #B2 #C3 #D4 #E5$/s,
  );
});

describe("the container", () => {
  test("is saved before it is published, and used again after a failure", async () => {
    const { site } = await connected();
    let stored;
    answerWith(crier, PUBLISH, () => {
      stored = crier.stored();
      return new Response("", { status: 503 });
    });
    await site.publish({ image: IMAGE });
    await crier.advance(6);
    expect(stored).toContain(JSON.parse(callsTo(crier, PUBLISH)[0].body).creation_id);
    expect([callsTo(crier, CREATE).length, crier.messages().length]).toEqual([1, 1]);
  });

  test("is waited for while it is in progress", async () => {
    const { site } = await connected();
    answerWith(crier, STATUS, stateIs("IN_PROGRESS"));
    expect(await site.delivery(await site.publish())).toMatchObject({
      status: "delivered",
      attemptCount: 1,
    });
  });

  test.each([
    ["has failed for a passing reason", stateIs("ERROR", "Error: 2207003")],
    ["has expired", stateIs("EXPIRED")],
  ])("is replaced when it %s", async (_, answer) => {
    const { site } = await connected();
    answerWith(crier, STATUS, answer, { times: 2 });
    await site.publish();
    await crier.advance(6);
    expect([callsTo(crier, CREATE).length, crier.messages().length]).toEqual([2, 1]);
  });

  test("that Meta does not know yet is asked after again before it is replaced", async () => {
    const { site } = await connected();
    answerWith(crier, STATUS, () => metaError(24, "Unknown", 2207008), { times: 2 });
    await site.publish();
    await crier.advance(6);
    expect([callsTo(crier, CREATE).length, crier.messages().length]).toEqual([1, 1]);
  });

  test("shows that a refused post went out all the same", async () => {
    const { site } = await connected();
    answerWith(crier, PUBLISH, () => metaError(4, "Application request limit reached", 2207051), {
      afterStoring: true,
    });
    const { status, externalRef } = await site.delivery(await site.publish());
    expect([status, externalRef]).toEqual(["delivered", `180${crier.messages()[0].id}`]);
  });

  test("settles a lost answer although the post cannot be listed", async () => {
    const { site } = await connected();
    answerWith(crier, PUBLISH, "drop", { afterStoring: true });
    answerWith(crier, /^GET .*\/media$/, "drop", { times: Infinity });
    const event = await site.publish();
    await crier.advance(6);
    expect([await site.results(event), callsTo(crier, PUBLISH).length]).toEqual([["delivered"], 1]);
  });

  test("is never published once its post is withdrawn", async () => {
    const { site } = await connected();
    const event = site.event();
    answerWith(crier, STATUS, async () => {
      await site.send(site.event(event.post, { type: "post.unpublished" }));
      return stateIs("IN_PROGRESS")();
    });
    await site.send(event);
    await crier.advance(60);
    expect([await site.results(event), callsTo(crier, PUBLISH)]).toEqual([["cancelled"], []]);
  });
});

test("a token from Instagram's own login is renewed for as long as the connection lives", async () => {
  const site = await crier.site();
  const accessToken = `IGAA-lasting-ada-${crier.stack.clock.now() + 60 * 86_400_000}-own`;
  await site.client("POST /v1/connections", {
    integrationId: "instagram",
    config: { accessToken },
  });
  for (let months = 0; months < 5; months++) await crier.stack.jump(28 * 86_400);
  expect(await site.results(await site.publish())).toEqual(["delivered"]);
  expect(crier.sends("instagram")[0].url.host).toBe("graph.instagram.com");
});

test("lists the accounts that are linked to the person's Pages", async () => {
  const { site, connection } = await connected({ seed: "agency1" });
  expect((await choicesOf(site, connection)).map(([, label]) => label)).toEqual([
    "@harbournotes",
    "@harbourevents",
  ]);
});

test.each([
  [[9, 2207042], "waits a day", "daily limit"],
  [[25, 2207050], "held", "restricted"],
  [[4, 2207051], "failed", "spam"],
  [[9007, 2207027], "retrying", "tries again"],
  [[-1, 2207001], "retrying", "tries again"],
  [[9004, 2207052], "retrying", "channelsMedia"],
  [[36003, 2207009], "failed", "another featured image"],
  [[36004, 2207010], "failed", "Shorten"],
  [[100, 2207040], "failed", "at most 20"],
  [[80002], "retrying", "slow down"],
])("the error %j leaves the delivery %s", async (error, expected, remedy) => {
  expect(await classOf(crier, "instagram", () => metaError(error[0], "No.", error[1]))).toEqual([
    expected,
    expect.stringContaining(remedy),
  ]);
});
