import { expect } from "vitest";
import { sampleVideo } from "../../emulator/sandbox/sample-video.ts";
import { plain, upload } from "../support/pictures.ts";

/** Each is different, and about 70 characters long. */
export const sentences = (count, word = "firing") =>
  Array.from(
    { length: count },
    (_, at) => `The ${word} on day ${at + 1} taught us something new about ash glazes and heat.`,
  );

export const wordsOf = (message) => message.parts.find(({ kind }) => kind === "text")?.text;
export const partsOf = (message, kind) => message.parts.filter((part) => part.kind === kind);
export const isUp = ({ removedAt }) => !removedAt;

/** Pictures of different widths, by which a test tells them apart. */
export function gallery(crier, count) {
  return Promise.all(
    Array.from({ length: count }, async (_, at) => ({
      ...(await upload(
        crier,
        `bowl-${at}.jpg`,
        await plain(300 + at, 200)
          .jpeg()
          .toBuffer(),
      )),
      alt: `Bowl ${at}`,
    })),
  );
}

/** Which of the pictures of `gallery` a message shows. */
export function picturesIn(crier, message) {
  return Promise.all(
    partsOf(message, "image").map(
      async ({ url }) => (await crier.stack.sandbox.fetchPicture(url)).width - 300,
    ),
  );
}

export async function video(crier, name, sample) {
  const bytes = await sampleVideo(sample);
  return { bytes, url: (await upload(crier, `${name}.mp4`, bytes)).url };
}

export async function previewOf(site, { post, customText }, more = {}) {
  const reply = await site.api("POST", "/v1/preview", { post, customText, ...more });
  expect(reply.status, reply.text).toBe(200);
  return reply.body.data[0];
}

export async function planAndSendNow(crier, site, connection, { post }, more = {}) {
  const at = new Date(crier.stack.clock.now() + 86_400_000).toISOString();
  const share = { postId: post.id, connectionId: connection.id, at, ...more };
  await site.client("POST /v1/shares", share);
  const { data } = await site.client("GET /v1/deliveries", { status: "scheduled" });
  expect((await site.act("send-now", data[0])).status).toBeLessThan(300);
}

/** Makes the nth send from now go wrong. */
export function failSend(crier, integrationId, nth, answer, more = {}) {
  let seen = 0;
  const isSend = crier.isSend(integrationId);
  crier.fail(integrationId, answer, {
    when: (request) => isSend(request) && ++seen >= nth,
    ...more,
  });
}
