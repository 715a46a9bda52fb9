import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import type { HttpClient, HttpReply } from "../../../platform/outbound/http.ts";
import { unrecorded } from "../../../platform/outbound/scope.ts";
import { DAY, SECOND } from "../../../platform/time.ts";
import type { Engagement } from "../../contracts/after.ts";
import type { OAuthTokens, Place, PublishResult, Rendition } from "../../contracts/Integration.ts";
import { ALREADY_GONE, changed } from "../../toolkit/after.ts";
import { errorTable, saying } from "../../toolkit/error-table.ts";
import { imageRefused } from "../../toolkit/image.ts";
import { type ApiRequest, type JsonApi, jsonApi } from "../../toolkit/json-api.ts";
import { imagePart, multipart } from "../../toolkit/multipart.ts";
import type { Timeline } from "../../toolkit/read-back.ts";
import {
  dailyLimit,
  gone,
  rateLimited,
  rejected,
  retryAfterMs,
  tokenRefused,
  transient,
} from "../../toolkit/results.ts";
import { imagePartName } from "./post.ts";

const PAGE_SIZE = 20;
const CODES = {
  badContent: 8001,
  imagesSpent: 8004,
  badMedia: 8005,
  uploadFailed: 8006,
  postsSpent: 8023,
};

const enveloped = <T extends z.ZodType>(response: T) => z.object({ response });
const User = enveloped(
  z.object({
    user: z.object({
      name: z.string(),
      blogs: z.array(
        z.object({ uuid: z.string(), name: z.string(), primary: z.boolean().optional() }),
      ),
    }),
  }),
);
const Created = enveloped(z.object({ id: z.string().regex(/^\d+$/) }));
const Posts = enveloped(
  z.object({
    posts: z.array(
      z.object({
        // `id` is a number too large for JSON.
        id_string: z.string(),
        post_url: z.string().optional(),
        timestamp: z.number(),
        content: z.array(z.object({ text: z.string().default("") })).default([]),
      }),
    ),
  }),
);
const Blocks = enveloped(
  z.object({ state: z.string().optional(), content: z.array(z.looseObject({ type: z.string() })) }),
);
const Notes = enveloped(
  z.object({ total_likes: z.number().optional(), total_reblogs: z.number().optional() }),
);
const Limits = enveloped(
  z.object({
    user: z.record(z.string(), z.object({ remaining: z.number(), reset_at: z.number() })),
  }),
);
const Problem = z.object({
  errors: z.array(
    z.object({
      code: z.number().optional(),
      title: z.string().optional(),
      detail: z.string().optional(),
    }),
  ),
});

/** The calls that Crier makes to Tumblr on one person's behalf. */
export class TumblrApi {
  readonly #api: JsonApi;

  constructor(http: HttpClient, tokens: OAuthTokens | undefined) {
    const headers = { authorization: `Bearer ${tokens?.accessToken}` };
    this.#api = jsonApi(http, { base: "https://api.tumblr.com/v2", headers, failureOf });
  }

  /** A person has no id but their first blog's, which survives a change of name. */
  async person(): Promise<Required<Pick<OAuthTokens, "account" | "places">>> {
    const { name, blogs } = (await this.#api.read(User, "user/info")).response.user;
    return {
      account: { id: blogs.find(({ primary }) => primary)?.uuid ?? name, name },
      places: blogs.map((blog) => ({ id: blog.uuid, name: blog.name })),
    };
  }

  async post(blog: Place, json: object, images: Rendition[]): Promise<PublishResult> {
    const request = images.length > 0 ? withFiles(json, images) : { json };
    const reply = await this.#api.call(`blog/${blog.id}/posts`, request);
    const id = reply.ok ? reply.json(Created)?.response.id : undefined;
    if (id)
      return {
        status: "ok",
        externalRef: id,
        externalUrl: `https://www.tumblr.com/${encodeURIComponent(blog.name)}/${id}`,
      };
    const isSpent = [CODES.postsSpent, CODES.imagesSpent].includes(
      reply.json(Problem)?.errors[0]?.code ?? 0,
    );
    return isSpent ? dailyLimit("Tumblr", await this.#untilReset()) : failureOf(reply);
  }

  /** An edit replaces the whole post, so the picture's block is read and sent back. */
  async edit(blog: Place, id: string, post: { content: unknown[] }): Promise<PublishResult> {
    const path = `blog/${blog.id}/posts/${id}`;
    const current = await this.#api.find(Blocks, path);
    if (!current) return ALREADY_GONE;
    const images = current.response.content.filter(({ type }) => type === "image");
    // Its owner may have made it private, or a draft.
    const json = { ...post, state: current.response.state, content: [...images, ...post.content] };
    return changed(await this.#api.call(path, { method: "PUT", json }), failureOf);
  }

  async remove(blog: Place, id: string): Promise<PublishResult> {
    return changed(
      await this.#api.call(`blog/${blog.id}/post/delete`, { form: { id } }),
      failureOf,
    );
  }

  /** Undefined if the post is gone. */
  async figures(blog: Place, id: string): Promise<Engagement | undefined> {
    const notes = await this.#api.find(Notes, `blog/${blog.id}/notes`, {
      query: { id, mode: "conversation" },
    });
    return notes && { likes: notes.response.total_likes, reposts: notes.response.total_reblogs };
  }

  async latestPosts(blog: Place): Promise<Timeline> {
    const { response } = await this.#api.read(Posts, `blog/${blog.id}/posts`, {
      query: { npf: "true", limit: PAGE_SIZE },
    });
    const posts = response.posts.map(({ id_string, post_url, timestamp, content }) => ({
      text: content.map(({ text }) => text).join("\n"),
      createdAt: timestamp * SECOND,
      externalRef: id_string,
      externalUrl: post_url,
    }));
    return { posts, hasMore: posts.length >= PAGE_SIZE };
  }

  async #untilReset(): Promise<number> {
    const limits = await unrecorded(() => this.#api.read(Limits, "user/limits")).catch(
      () => undefined,
    );
    const waits = Object.values(limits?.response.user ?? {})
      .filter(({ remaining }) => remaining <= 0)
      .map(({ reset_at }) => reset_at * SECOND - clock.now());
    return Math.max(0, ...waits) || DAY;
  }
}

/** The first part must have a type and no file name. */
function withFiles(json: object, images: Rendition[]): ApiRequest {
  const post = { name: "json", content: JSON.stringify(json), type: "application/json" };
  return multipart([post, ...images.map((image, index) => imagePart(imagePartName(index), image))]);
}

const failureOf = errorTable<PublishResult>(
  "Tumblr",
  (reply) => {
    const { code, title, detail = title } = reply.json(Problem)?.errors[0] ?? {};
    return { code, message: detail };
  },
  [
    [{ status: 401 }, tokenRefused("Tumblr")],
    [{ status: 404 }, gone("Tumblr no longer has this blog. Choose another.")],
    [{ status: 429 }, ({ reply }) => rateLimited("Tumblr", statedWait(reply))],
    [{ code: CODES.badMedia }, ({ detail }) => imageRefused("Tumblr", detail)],
    [{ code: CODES.uploadFailed }, transient("Tumblr could not store the picture.")],
    [{ code: CODES.badContent }, saying(rejected, "Reword the post, then retry.")],
  ],
);

/** The hour's and the day's allowance are the operator's app's, across all its users. */
function statedWait(reply: HttpReply): number | undefined {
  const spent = ["perday", "perhour"].find(
    (period) => reply.headers.get(`x-ratelimit-${period}-remaining`) === "0",
  );
  return Number(reply.headers.get(`x-ratelimit-${spent}-reset`)) * SECOND || retryAfterMs(reply);
}
