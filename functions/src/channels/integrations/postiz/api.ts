import { decodeHTML } from "entities";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import type { HttpClient } from "../../../platform/outbound/http.ts";
import { DAY, HOUR, iso, MINUTE } from "../../../platform/time.ts";
import type { Place, Rendition } from "../../contracts/Integration.ts";
import type { Video } from "../../contracts/video.ts";
import { errorTable, saying } from "../../toolkit/error-table.ts";
import { type JsonApi, jsonApi } from "../../toolkit/json-api.ts";
import { multipartUpload, multipartVideo } from "../../toolkit/multipart.ts";
import type { Progress } from "../../toolkit/pending.ts";
import type { Timeline } from "../../toolkit/read-back.ts";
import {
  gone,
  needsMending,
  quotaSpent,
  rateLimited,
  retryAfterMs,
  unauthorized,
} from "../../toolkit/results.ts";
import { TRANSFER_MS } from "../../toolkit/video.ts";

const CLOUD = /^https:\/\/(\w+\.)?postiz\.com$/;

const Channel = z.object({
  id: z.string(),
  name: z.string(),
  identifier: z.string(),
  disabled: z.boolean().nullish(),
});
const Upload = z.object({ id: z.string(), path: z.string() });
const Queued = z.tuple([z.object({ postId: z.string() })]);
const Post = z.object({
  id: z.string(),
  content: z.string(),
  publishDate: z.string(),
  state: z.string(),
  releaseURL: z.string().nullish(),
  integration: z.object({ id: z.string() }),
});
const Problem = z.object({
  msg: z.string().optional(),
  message: z.union([z.string(), z.array(z.string())]).optional(),
});

export type Channel = z.output<typeof Channel> & Place;
export type Upload = z.output<typeof Upload>;
export type Listed = Timeline["posts"][number] & { channelId: string; progress: Progress };

export const QUEUED: Progress = {
  verdict: "pending",
  message: "Postiz has queued the post. Crier follows it until it is published.",
};

/** The calls that Crier makes to one organization at Postiz. */
export class PostizApi {
  readonly #api: JsonApi;

  constructor(http: HttpClient, { apiKey, serverUrl }: { apiKey: string; serverUrl?: string }) {
    const base =
      !serverUrl || CLOUD.test(serverUrl)
        ? "https://api.postiz.com/public/v1"
        : `${serverUrl}/api/public/v1`;
    this.#api = jsonApi(http, { base, headers: { authorization: apiKey }, failureOf });
  }

  async channels(): Promise<Channel[]> {
    const channels = await this.#api.read(z.array(Channel), "integrations");
    return channels.map((each) => ({ ...each, name: `${each.name}, ${each.identifier}` }));
  }

  upload(image: Rendition): Promise<Upload> {
    return this.#api.read(Upload, "upload", multipartUpload("file", image, {}));
  }

  uploadVideo(video: Video): Promise<Upload> {
    const request = { ...multipartVideo("file", video), repeatable: true, timeoutMs: TRANSFER_MS };
    return this.#api.read(Upload, "upload", request);
  }

  /** Resolves to the id of a post that is only queued. */
  async queue(post: object): Promise<string> {
    const json = { type: "now", date: iso(clock.now()), shortLink: false, tags: [], posts: [post] };
    const [{ postId }] = await this.#api.read(Queued, "posts", { json });
    return postId;
  }

  /** The organization's posts since about this time. A retry may come days after the first attempt. */
  async postsSince(time: number): Promise<Listed[]> {
    const query = { startDate: iso(time - HOUR), endDate: iso(clock.now() + 2 * DAY) };
    const { posts } = await this.#api.read(z.object({ posts: z.array(Post) }), "posts", { query });
    return posts.map((post) => ({
      text: decodeHTML(post.content.replace(/<[^>]*>/g, " ")),
      // Postiz drops the seconds.
      createdAt: Date.parse(post.publishDate) + MINUTE,
      externalRef: post.id,
      channelId: post.integration.id,
      progress: progressOf(post),
    }));
  }
}

function progressOf({ id, state, releaseURL }: z.output<typeof Post>): Progress {
  // A post to several places, as on Reddit, has its addresses joined by commas.
  if (state === "PUBLISHED")
    return {
      verdict: "delivered",
      externalRef: id,
      externalUrl: releaseURL?.split(/,(?=https:)/)[0],
    };
  if (state !== "ERROR") return QUEUED;
  const message =
    "Postiz could not publish the post, and its API does not say why. Open the post in Postiz to see, then retry.";
  return { verdict: "refused", message };
}

const failureOf = errorTable(
  "Postiz",
  (reply) => {
    const { msg, message = msg } = reply.json(Problem) ?? {};
    return { message: [message ?? []].flat().join(" ") };
  },
  [
    [{ status: 401 }, saying(unauthorized, "Enter a new apiKey, or renew the subscription.")],
    [{ status: 402 }, saying(quotaSpent, "The plan allows no more posts. Raise it, then retry.")],
    [
      { status: 400, message: /^Integration with id .* not found/ },
      gone("channelId: Postiz no longer has this channel. Choose another."),
    ],
    [
      { status: 404 },
      needsMending("serverUrl: has no Postiz API. Enter the address at which you sign in."),
    ],
    // The limit is counted by the hour.
    [{ status: 429 }, ({ reply }) => rateLimited("Postiz", retryAfterMs(reply) ?? HOUR)],
  ],
);
