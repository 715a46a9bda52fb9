import { describe, expect, test } from "vitest";
import { useCrier } from "../support/crier.ts";
import { upload } from "../support/pictures.ts";
import { answerWith, callsTo, siteWith } from "../support/publishing.ts";
import {
  gallery,
  isUp,
  partsOf,
  picturesIn,
  planAndSendNow,
  previewOf,
  video,
  wordsOf,
} from "./support.ts";

const crier = useCrier();
const settings = { video: true };
const CHANNELS = [
  "x",
  "bluesky",
  "mastodon",
  "threads",
  "instagram",
  "facebook",
  "linkedin",
  "telegram",
  "postiz",
];
const FILE = /^GET .*\.mp4/;
const STATUS = /^GET \/2\/media\/upload/;

async function bytesIn(message) {
  const [{ url }] = partsOf(message, "video");
  return Buffer.from(await (await fetch(url.replace("https:/", crier.stack.sandbox.url))).bytes());
}

/** The post goes with its poster and its link, and says why. */
async function expectPoster(site, event, why) {
  const messages = crier.messages().filter(isUp);
  expect(messages.map((each) => partsOf(each, "video"))).toEqual([[]]);
  expect(await picturesIn(crier, messages[0])).toEqual([1]);
  expect(JSON.stringify(messages[0].payload)).toContain(event.post.url);
  const warnings = [expect.stringMatching(new RegExp(`^The video was left out\\. .*${why}`))];
  expect(await site.delivery(event)).toMatchObject({ status: "delivered", warnings });
  return warnings;
}

async function postWith(sample = {}) {
  const [[image, poster], { url, bytes }] = [
    await gallery(crier, 2),
    await video(crier, "firing", sample),
  ];
  return { bytes, post: { image, video: { url, poster: poster.url } } };
}

describe.each(CHANNELS)("%s", (id) => {
  test("posts the file whole, as the preview shows, and uses up no retry in waiting", async () => {
    const { site } = await siteWith(crier, id, { settings: { ...settings, gallery: true } });
    const { post, bytes } = await postWith({ bytes: 9_000_000 });
    const event = await site.publish({ ...post, images: await gallery(crier, 2) });
    await crier.advance(60);
    const [message, ...others] = crier.messages();
    expect([others, partsOf(message, "image"), partsOf(message, "card")]).toEqual([[], [], []]);
    expect((await bytesIn(message)).equals(bytes)).toBe(true);
    expect(JSON.stringify(message.payload)).toContain(event.post.url);
    const delivery = await site.delivery(event);
    expect(delivery).toMatchObject({
      status: "delivered",
      warnings: [],
      externalRef: expect.any(String),
    });
    expect(delivery.attemptCount).toBe(id === "facebook" ? 2 : 1);

    const preview = await previewOf(site, event);
    expect(partsOf(preview, "video")).toEqual([
      { kind: "video", url: post.video.url, poster: expect.any(String) },
    ]);
    expect(preview.video).toMatchObject({
      size: bytes.length,
      seconds: 4,
      width: 1280,
      height: 720,
      codec: "avc",
    });
  });

  test("sends the poster for a codec that it does not take, as the preview says", async () => {
    const { site } = await siteWith(crier, id, { settings });
    const event = await site.publish((await postWith({ codec: "hevc" })).post);
    const warnings = await expectPoster(site, event, "H.265, and .* takes H.264");
    const preview = await previewOf(site, event);
    expect([preview.warnings, partsOf(preview, "video"), preview.video]).toEqual([
      warnings,
      [],
      undefined,
    ]);
  });
});

test.each(CHANNELS.filter((id) => !["telegram", "linkedin"].includes(id)))(
  "%s posts a video once when its answer is lost, and removes it",
  async (id) => {
    const { site } = await siteWith(crier, id, { settings });
    crier.fail(id, "drop", { afterStoring: true });
    const event = await site.publish((await postWith()).post);
    await crier.advance(600);
    expect(crier.messages().map((each) => partsOf(each, "video").length)).toEqual([1]);
    const [share] = await site.shares(event);
    expect(share.state).toBe("live");
    if (id === "postiz") return;
    await site.client("POST /v1/shares/:id/remove", { id: share.id });
    await crier.advance(1);
    expect(crier.messages().filter(isUp)).toEqual([]);
  },
);

test.each([
  ["x", { seconds: 141, framesPerSecond: 1 }, "lasts 141 seconds, and X takes 0.5 to 140"],
  ["x", { width: 1600, height: 400 }, "1600 by 400 pixels"],
  ["instagram", { seconds: 2 }, "3 to 900 seconds"],
  ["threads", { framesPerSecond: 10 }, "10 frames a second"],
  ["threads", { width: 3840, height: 2160 }, "at most 1920"],
  ["telegram", { bytes: 50_500_000 }, "51 MB, and Telegram takes at most 50 MB"],
])("%s sends the poster for %j", async (id, sample, why) => {
  const { site } = await siteWith(crier, id, { settings });
  await expectPoster(site, await site.publish((await postWith(sample)).post), why);
});

test.each([
  [
    "is no video",
    async () => (await upload(crier, "page.mp4", "<html>Sign in</html>")).url,
    "not an MP4",
  ],
  ["is empty", async () => (await upload(crier, "empty.mp4", "")).url, ""],
  ["is missing", () => "https://example.com/missing.mov", "HTTP 404"],
])("a file that %s costs only itself", async (_, address, why) => {
  const { site } = await siteWith(crier, "x", { settings });
  const { post } = await postWith();
  await expectPoster(
    site,
    await site.publish({ video: { ...post.video, url: await address() } }),
    why,
  );
});

test.each([
  [
    "x",
    STATUS,
    { data: { processing_info: { state: "failed", error: { message: "Bad frames" } } } },
  ],
  ["bluesky", /getJobStatus/, { jobStatus: { state: "JOB_STATE_FAILED", error: "Bad frames" } }],
  [
    "linkedin",
    /^GET \/rest\/videos/,
    { status: "PROCESSING_FAILED", processingFailureReason: "Bad frames" },
  ],
  ["threads", /^GET \/v1.0\/179/, { status: "ERROR", error_message: "Bad frames" }],
  ["instagram", /^GET .*\/179/, { status_code: "ERROR", status: "Bad frames" }],
])("%s sends the poster when processing fails", async (id, call, answer) => {
  const { site } = await siteWith(crier, id, { settings });
  answerWith(crier, call, () => Response.json(answer));
  const event = await site.publish((await postWith()).post);
  await expectPoster(site, event, "Bad frames");
});

test("Facebook sends the poster when it has taken a video and then fails on it", async () => {
  const { site } = await siteWith(crier, "facebook", { settings });
  crier.fail("facebook", () => Response.json({ id: "129999" }));
  answerWith(crier, /^GET .*\/129999/, () => Response.json({ status: { video_status: "error" } }));
  const event = await site.publish((await postWith()).post);
  await crier.advance(60);
  await expectPoster(site, event, "could not process");
});

test.each([
  [
    "x",
    () =>
      Response.json(
        { detail: "Not allowed to post a video longer than 2 minutes." },
        { status: 403 },
      ),
  ],
  [
    "telegram",
    () =>
      Response.json({ ok: false, description: "Bad Request: no video longer" }, { status: 400 }),
  ],
])("%s sends the poster when it refuses the post for its video", async (id, answer) => {
  const { site } = await siteWith(crier, id, { settings });
  crier.fail(id, answer);
  const event = await site.publish((await postWith()).post);
  await crier.advance(60);
  await expectPoster(site, event, "video longer");
});

test("processing is waited for in later jobs, less and less often, and for an hour at most", async () => {
  const { site } = await siteWith(crier, "x", { settings });
  const working = () => Response.json({ data: { processing_info: { state: "in_progress" } } });
  answerWith(crier, STATUS, working, { times: Infinity });
  const event = await site.publish((await postWith()).post);
  expect(await site.delivery(event)).toMatchObject({
    status: "retrying",
    reason: { code: "video_processing" },
  });
  const reads = callsTo(crier, FILE).length;
  await site.publish({ title: "Another post" });
  expect(crier.messages().map(wordsOf)).toEqual([expect.stringContaining("Another post")]);

  await crier.advance(3000);
  expect([callsTo(crier, /initialize/).length, callsTo(crier, FILE).length]).toEqual([1, reads]);
  expect(callsTo(crier, STATUS).length).toBeLessThan(25);
  await crier.advance(3000);
  expect((await site.delivery(event)).warnings).toEqual([expect.stringContaining("after an hour")]);
});

test("a site that is down for a moment keeps its video, and one that stays down does not keep the post back", async () => {
  const { site } = await siteWith(crier, "mastodon", { settings });
  const { post } = await postWith();
  answerWith(crier, FILE, "drop", { times: 2 });
  await site.publish(post);
  await crier.advance(200);
  expect(partsOf(crier.messages()[0], "video")).toHaveLength(1);

  answerWith(crier, FILE, () => new Response("", { status: 503 }), { times: Infinity });
  const event = await site.publish(post);
  await crier.advance(600);
  expect(await site.delivery(event)).toMatchObject({
    status: "delivered",
    warnings: [expect.stringContaining("HTTP 503")],
  });
});

test("a server without ranges and a file with its index last work too", async () => {
  const { site } = await siteWith(crier, "linkedin", { settings });
  const { post, bytes } = await postWith({ bytes: 5_000_000, isIndexLast: true });
  answerWith(crier, FILE, () => new Response(bytes), { times: Infinity });
  await site.publish(post);
  await crier.advance(60);
  expect((await bytesIn(crier.messages()[0])).equals(bytes)).toBe(true);
});

test("a download that breaks off in a send leaves no doubt and no half of a video", async () => {
  const { site } = await siteWith(crier, "telegram", { settings });
  const { post, bytes } = await postWith({ bytes: 2_000_000 });
  const headers = { "content-range": `bytes 0-${bytes.length - 1}/${bytes.length}` };
  crier.stack.sandbox.faults.push({
    when: (request) => request.headers.get("range") === `bytes=0-${bytes.length - 1}`,
    answer: () => new Response(bytes.subarray(0, 1_000_000), { status: 206, headers }),
  });
  const event = await site.publish(post);
  expect(await site.delivery(event)).toMatchObject({
    status: "retrying",
    reason: { code: "video_unreachable" },
  });
  await crier.advance(10);
  expect(crier.messages()).toHaveLength(1);
  expect((await bytesIn(crier.messages()[0])).equals(bytes)).toBe(true);
});

test("a withdrawal while the video is processed stops the post", async () => {
  const { site } = await siteWith(crier, "bluesky", { settings });
  const event = await site.publish((await postWith()).post);
  await site.report(event, "post.updated", { visibility: "private" });
  await crier.advance(600);
  expect(crier.messages()).toEqual([]);
  expect(crier.stored()).not.toContain("firing.mp4");
});

test("a planned share that is sent now does not go back to its time while the video is processed", async () => {
  const { site, connection } = await siteWith(crier, "x", { settings });
  const event = await site.publish((await postWith()).post, { connections: [] });
  await planAndSendNow(crier, site, connection, event);
  await crier.advance(60);
  expect(crier.messages().map((each) => partsOf(each, "video").length)).toEqual([1]);
});

test("Bluesky takes the same file for a second share, and a video heads a thread", async () => {
  const { site, connection } = await siteWith(crier, "bluesky", {
    settings: { ...settings, linkPlacement: "reply" },
  });
  const event = await site.publish((await postWith()).post);
  await crier.advance(60);
  await site.client("POST /v1/shares", { postId: event.post.id, connectionId: connection.id });
  await crier.advance(60);
  expect(crier.messages().map((each) => partsOf(each, "video").length)).toEqual([1, 0, 1, 0]);
});

test("the video is found in the body, unless a visitor cannot see it or an editor chose a picture", async () => {
  const { site, connection } = await siteWith(crier, "telegram", { settings });
  const content =
    '<video controls><source src="/a.webm" type="video/webm"><source src="/uploads/b.mp4?_=1"></video>';
  await site.publish({ content });
  await site.publish({
    content: `[members]${content}[/members]<video class="wp-block-cover__video-background" src="/c.mp4"></video>`,
  });
  await site.publish({ content, pictures: { [connection.id]: { use: "none" } } });
  expect(crier.messages().map((each) => partsOf(each, "video").length)).toEqual([1, 0, 0]);
});

test.each([
  [
    {
      content:
        '<iframe src="https://www.youtube-nocookie.com/embed/abcDEF12_-x?feature=oembed"></iframe>',
    },
  ],
  [
    {
      content:
        "<!-- wp:embed --><figure><div>\nhttps://youtu.be/abcDEF12_-x\n</div></figure><!-- /wp:embed -->",
    },
  ],
  [{ video: { url: "https://www.youtube.com/watch?v=abcDEF12_-x" } }],
])("an embedded video's thumbnail is the picture of %j", async (post) => {
  const { site } = await siteWith(crier, "x", { settings });
  const event = await site.publish(post);
  expect(partsOf(crier.messages()[0], "image")).toHaveLength(1);
  expect(callsTo(crier, /^GET \/vi\/abcDEF12_-x\/hqdefault.jpg/)).toHaveLength(1);
  expect((await site.delivery(event)).warnings).toEqual([]);
});

test("YouTube, through Postiz, gets the posts that have a video and skips the others", async () => {
  const seed = "abcdef0123456789";
  const { site } = await siteWith(crier, "postiz", {
    seed,
    config: { channelId: "youtube-abcdef01" },
  });
  const { post, bytes } = await postWith();
  const events = [await site.publish(), await site.publish({ ...post, title: "Cone 6 > cone 4" })];
  expect(await Promise.all(events.map((each) => site.results(each)))).toEqual([
    ["declined"],
    ["delivered"],
  ]);
  const [message] = crier.messages();
  expect(message.payload.posts[0].settings).toMatchObject({
    title: "Cone 6 › cone 4",
    type: "public",
  });
  expect((await bytesIn(message)).equals(bytes)).toBe(true);

  const unfit = await site.publish((await postWith({ codec: "hevc" })).post);
  expect(await site.delivery(unfit)).toMatchObject({
    status: "failed",
    reason: { message: expect.stringContaining("H.265") },
  });
});
