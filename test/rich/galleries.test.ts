import { describe, expect, test } from "vitest";
import { useCrier } from "../support/crier.ts";
import { plain, upload } from "../support/pictures.ts";
import { answerWith, callsTo, IMAGE, siteWith } from "../support/publishing.ts";
import { gallery, isUp, partsOf, picturesIn, previewOf, wordsOf } from "./support.ts";

const crier = useCrier();
const settings = { gallery: true };
/** How many pictures each shows, and how many of them with their alternative text. */
const CHANNELS = [
  ["x", 4, 4],
  ["bluesky", 10, 10],
  ["mastodon", 4, 4],
  ["threads", 11, 11],
  ["instagram", 10, 10],
  ["linkedin", 11, 11],
  ["facebook", 10, 10],
  ["tumblr", 11, 11],
  ["nostr", 10, 10],
  ["pinterest", 5, 1],
  ["telegram", 10, 0],
  ["discord-webhook", 10, 0],
  ["postiz", 4, 0],
];
const broken = () => upload(crier, "broken.jpg", "This is no picture.");
const upTo = (count) => [...Array(count).keys()];

describe.each(CHANNELS)("%s", (id, max, described) => {
  test("shows the pictures in order without a broken one, as the preview does", async () => {
    const { site } = await siteWith(crier, id, { settings });
    const images = (await gallery(crier, 11)).toSpliced(1, 0, await broken());
    const event = await site.publish({ images });
    const [message, ...others] = crier.messages();
    expect(others).toEqual([]);
    const alts = upTo(max).map((at) => (at < described ? `Bowl ${at}` : ""));
    expect(partsOf(message, "image").map(({ text }) => text)).toEqual(alts);
    // Margins give all the shape of the first.
    if (!["instagram", "pinterest"].includes(id))
      expect(await picturesIn(crier, message)).toEqual(upTo(max));
    expect(JSON.stringify(message.payload).replaceAll("\\\\", "")).toContain(event.post.url);
    const warning = expect.stringMatching(/^Picture 2 was left out/);
    expect(await site.delivery(event)).toMatchObject({ status: "delivered", warnings: [warning] });

    const preview = await previewOf(site, event);
    expect(partsOf(preview, "image").map(({ text = "" }) => text)).toEqual(alts);
    expect(partsOf(preview, "card").length).toBe(partsOf(message, "card").length);
    expect(preview.gallery).toHaveLength(max);
    expect(preview.warnings).toContainEqual(warning);
  });

  test("falls back to the one picture that is left", async () => {
    const { site } = await siteWith(crier, id, { settings });
    await site.publish({ images: [await broken(), ...(await gallery(crier, 1))] });
    expect(await picturesIn(crier, crier.messages()[0])).toEqual([0]);
  });
});

test.each(["x", "bluesky", "threads", "instagram", "facebook"])(
  "%s posts a gallery once when its answer is lost",
  async (id) => {
    const { site } = await siteWith(crier, id, { settings });
    crier.fail(id, "drop", { afterStoring: true });
    const event = await site.publish({ images: [...(await gallery(crier, 2)), await broken()] });
    await crier.advance(300);
    expect(crier.messages().map((each) => partsOf(each, "image").length)).toEqual([2]);
    expect((await site.delivery(event)).warnings).toEqual([expect.stringMatching(/^Picture 3/)]);
  },
);

test("a retry uploads nothing again, and a refused upload costs only its picture", async () => {
  const { site } = await siteWith(crier, "mastodon", { settings });
  answerWith(crier, /^POST \/api\/v2\/media/, () =>
    Response.json({ error: "No" }, { status: 422 }),
  );
  await site.publish({ images: await gallery(crier, 5) });
  expect(await picturesIn(crier, crier.messages()[0])).toEqual([1, 2, 3, 4]);

  crier.fail("mastodon", 503);
  await site.publish({ images: await gallery(crier, 3) });
  await crier.advance(10);
  expect([crier.messages().length, callsTo(crier, /^POST \/api\/v2\/media/).length]).toEqual([
    2, 8,
  ]);
});

test("Instagram's pictures all get the shape of the first, within its range", async () => {
  const { site } = await siteWith(crier, "instagram", { settings });
  const sides = [
    [400, 1200],
    [900, 300],
    [500, 500],
  ];
  const images = await Promise.all(
    sides.map(async ([w, h]) => upload(crier, `${w}.png`, await plain(w, h).png().toBuffer())),
  );
  await site.publish({ images });
  const files = await Promise.all(
    partsOf(crier.messages()[0], "image").map(({ url }) => crier.stack.sandbox.fetchPicture(url)),
  );
  expect(files.map(({ width, height }) => width / height)).toEqual(
    sides.map(() => expect.closeTo(0.8, 1.7)),
  );
});

test("X gets a GIF among others as a still picture", async () => {
  const { site } = await siteWith(crier, "x", { settings });
  const event = await site.publish({
    images: ["https://example.com/a.gif", "https://example.com/b.png"],
  });
  expect([
    partsOf(crier.messages()[0], "image").length,
    (await site.delivery(event)).warnings,
  ]).toEqual([2, []]);
});

test("without the setting there is one picture, and nothing else is fetched", async () => {
  const { site } = await siteWith(crier, "x");
  await site.publish({
    images: await gallery(crier, 3),
    video: { url: "https://example.com/kiln.mp4" },
  });
  expect(await picturesIn(crier, crier.messages()[0])).toEqual([0]);
  expect(callsTo(crier, /^GET .*\.(jpg|mp4)/)).toHaveLength(1);
});

test("the pictures are found in the body, each once, without what a visitor does not see", async () => {
  const { site } = await siteWith(crier, "x", { settings });
  const [first, second, third, secret] = await gallery(crier, 4);
  const content = `<img src="${first.url.replace(".jpg", "-1024x683.jpg")}"><img src="/uploads/bowl-2.jpg" alt="Third">
    [members]<img src="${secret.url}">[/members]<div hidden><img src="${secret.url}"></div>
    <img class="emoji" src="${secret.url}"><img data-src="${second.url}" src="data:,">`;
  await site.publish({ image: first, content });
  expect(await picturesIn(crier, crier.messages()[0])).toEqual([0, 2, 1]);
  expect(crier.stored()).not.toContain(secret.url);
  expect(crier.stored()).toContain(third.url);
});

test("an editor's choice and order go, for a post or for one share, whatever the setting", async () => {
  const { site, connection } = await siteWith(crier, "mastodon");
  const slack = await site.connect("slack-webhook");
  const images = await gallery(crier, 4);
  const choice = { use: "gallery", images: [images[3], { ...images[1], alt: "Mine" }] };
  const event = await site.publish({
    images,
    pictures: { [connection.id]: choice, [slack.id]: choice },
  });
  const picture = { images: [images[2], images[0]] };
  await site.client("POST /v1/shares", {
    postId: event.post.id,
    connectionId: connection.id,
    picture,
  });
  await crier.advance(1);
  const [first, second] = crier.messages("mastodon");
  expect([await picturesIn(crier, first), await picturesIn(crier, second)]).toEqual([
    [3, 1],
    [2, 0],
  ]);
  expect(partsOf(first, "image")[1].text).toBe("Mine");
  expect(await picturesIn(crier, crier.messages("slack-webhook")[0])).toEqual([3]);

  const empty = await site.api("POST", "/v1/shares", {
    postId: event.post.id,
    connectionId: connection.id,
    picture: { use: "gallery" },
  });
  expect(empty.text).toContain("picture.images: is required for a gallery");
});

test("an editor's one picture takes the gallery's place", async () => {
  const { site, connection } = await siteWith(crier, "x", { settings });
  const images = await gallery(crier, 3);
  await site.publish({ images, pictures: { [connection.id]: images[2] } });
  expect(await picturesIn(crier, crier.messages()[0])).toEqual([2]);
});

test("a template that leaves the link to the card gets it back when a gallery replaces that", async () => {
  const { site } = await siteWith(crier, "bluesky", {
    settings: { ...settings, template: "{{ title }}" },
  });
  const { post } = await site.publish({ images: await gallery(crier, 2) });
  await site.publish({ image: IMAGE });
  expect(crier.messages().map(wordsOf)).toEqual([`Kiln notes\n\n${post.url}`, "Kiln notes"]);
});

test("Telegram's album loses only the photo that it cannot fetch, follows an edit, and is removed whole", async () => {
  const { site } = await siteWith(crier, "telegram", {
    settings: { ...settings, followEdits: true, onWithdraw: "remove" },
  });
  const description =
    'Bad Request: failed to send message #2 with the error message "WEBPAGE_CURL_FAILED"';
  crier.fail("telegram", () => Response.json({ ok: false, description }, { status: 400 }));
  const event = await site.publish({ images: await gallery(crier, 4) });
  expect(await picturesIn(crier, crier.messages()[0])).toEqual([0, 2, 3]);

  await site.report(event, "post.updated", { title: "Glaze notes" });
  await crier.advance(90);
  expect(wordsOf(crier.messages()[0])).toBe("Glaze notes");
  await site.report(event, "post.updated", { visibility: "private" });
  await crier.advance(600);
  expect(callsTo(crier, /deleteMessage/)).toHaveLength(3);
  expect(crier.messages().filter(isUp)).toEqual([]);
  expect(crier.stored()).not.toMatch(/Bowl \d|bowl-\d/);
});

test("a post that goes private keeps nothing of a gallery that was uploaded", async () => {
  const { site } = await siteWith(crier, "x", { settings });
  crier.fail("x", 503);
  const event = await site.publish({
    images: await gallery(crier, 2),
    video: { url: "/secret.mp4", alt: "Bowl 9" },
  });
  await site.report(event, "post.updated", { visibility: "private" });
  await crier.advance(600);
  expect(crier.stored()).not.toMatch(/Bowl \d|bowl-\d|secret\.mp4/);
});
