import { expect, test } from "vitest";
import { metaError } from "../../../../../emulator/sandbox/meta.ts";
import { useCrier } from "../../../../../test/support/crier.ts";
import { answerWith, callsTo, IMAGE, siteWith } from "../../../../../test/support/publishing.ts";
import { classOf } from "../../../../../test/support/refusals.ts";

const crier = useCrier();
const connected = (options?) => siteWith(crier, "threads", options);
const DAY = 86_400;

test("a post without a picture gets a link card, and is never published in one step", async () => {
  const { site } = await connected();
  const { post } = await site.publish();
  expect(crier.messages()[0].payload).toEqual({
    media_type: "TEXT",
    text: `Kiln notes\n\n${post.excerpt}\n\n${post.url}`,
    link_attachment: post.url,
  });
});

test("counts an emoji as its bytes", async () => {
  const { site } = await connected({ settings: { template: "{{ title }}" } });
  const { data } = await site.client("POST /v1/preview", {
    post: site.event({ title: "é東🎉👩‍👩‍👧🇯🇵" }).post,
  });
  expect(data[0]).toMatchObject({ length: 2 + 4 + 18 + 8, limit: 500 });
});

test("keeps its own link and four others", async () => {
  const { site } = await connected();
  const excerpt =
    "https://a.example/1 www.b.example https://c.example, https://d.example https://e.example. https://f.example";
  const { post } = await site.publish({ excerpt });
  expect(crier.messages()[0].payload.text).toContain(`https://d.example …. …\n\n${post.url}`);
});

test.each([
  ["is refused", /^POST .*\/threads$/, () => metaError(9004, "No.", 2207052)],
  [
    "cannot be processed",
    /^GET \/v1\.0\/179/,
    () => Response.json({ status: "ERROR", error_message: "UNKNOWN" }),
  ],
])("posts without a picture that %s, and says so", async (_, step, answer) => {
  const { site } = await connected();
  answerWith(crier, step, answer);
  const { warnings } = await site.delivery(await site.publish({ image: IMAGE }));
  expect([warnings, crier.messages().map(({ payload }) => payload.media_type)]).toEqual([
    [expect.stringContaining("left out")],
    ["TEXT"],
  ]);
});

test("finds a lost post whose hashtag has become its topic", async () => {
  const { site } = await connected({
    settings: { template: "{{ title }} {{ link }} {{ hashtags }}" },
  });
  crier.fail("threads", "drop", { afterStoring: true });
  const event = await site.publish({ tags: ["clay"] });
  await crier.advance(6);
  expect((await site.delivery(event)).externalUrl).toBe(
    `https://www.threads.com/t/180${crier.messages()[0].id}`,
  );
});

test.each(["signing in", "a pasted token"])(
  "access by %s is renewed on schedule, with no post to prompt it",
  async (way) => {
    const site = await crier.site();
    const accessToken = `THAA-lasting-ada-${crier.stack.clock.now() + 10 * DAY * 1000}-own`;
    if (way === "signing in") await site.connect("threads");
    else
      await site.client("POST /v1/connections", {
        integrationId: "threads",
        config: { accessToken },
      });
    for (let weeks = 0; weeks < 22; weeks++) await crier.stack.jump(6 * DAY);
    expect(callsTo(crier, /refresh_access_token/).length).toBeLessThanOrEqual(3);
    expect(await site.results(await site.publish())).toEqual(["delivered"]);
  },
);

test.each([
  [[24, 4279009], "retrying", "not ready"],
  [[190, 463], "held", "Connect it again"],
  [[2], "in doubt", "internal error"],
])("the error %j leaves the delivery %s", async (error, expected, remedy) => {
  expect(await classOf(crier, "threads", () => metaError(error[0], "No.", error[1]))).toEqual([
    expected,
    expect.stringContaining(remedy),
  ]);
});
