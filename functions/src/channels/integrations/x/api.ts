import { z } from "zod";
import type { HttpClient, HttpReply, HttpRequest } from "../../../platform/outbound/http.ts";
import { iso } from "../../../platform/time.ts";
import { htmlToLine } from "../../content/html/html-to-text.ts";
import { fitText } from "../../content/text/fit.ts";
import type { Engagement } from "../../contracts/after.ts";
import type { OAuthTokens, PublishResult } from "../../contracts/Integration.ts";
import type { Rendition } from "../../contracts/picture.ts";
import type { Video } from "../../contracts/video.ts";
import { ALREADY_GONE, DONE } from "../../toolkit/after.ts";
import { errorTable } from "../../toolkit/error-table.ts";
import { imageRefused } from "../../toolkit/image.ts";
import { multipartUpload, multipartVideo } from "../../toolkit/multipart.ts";
import { fingerprintOfText, type Timeline } from "../../toolkit/read-back.ts";
import {
  blocked,
  bodyOf,
  ChannelError,
  msUntilReset,
  rateLimited,
  rejected,
  tokenRefused,
} from "../../toolkit/results.ts";
import { TRANSFER_MS, videoRefused } from "../../toolkit/video.ts";

const ALT_TEXT_LIMIT = 1000;
const VIDEO_PART_BYTES = 4 * 1024 ** 2;

const Me = z.object({ data: z.object({ id: z.string(), username: z.string() }) });
const Created = z.object({ data: z.object({ id: z.string() }) });
const Processing = z.object({
  data: z.object({
    processing_info: z
      .object({
        state: z.string().optional(),
        error: z.object({ message: z.string().optional() }).optional(),
      })
      .optional(),
  }),
});
const Link = z.object({
  url: z.string(),
  expanded_url: z.string().nullish(),
  media_key: z.string().nullish(),
});
const Tweet = z.object({
  id: z.string(),
  text: z.string(),
  created_at: z.iso.datetime({ offset: true }),
  referenced_tweets: z.array(z.object({ type: z.string(), id: z.string() })).nullish(),
  entities: z.object({ urls: z.array(Link).nullish() }).nullish(),
});
// An empty timeline has no `data`. Neither has a 200 that only reports errors, but it has no `meta`.
const TweetPage = z
  .object({
    data: z.array(Tweet).optional(),
    meta: z.object({ next_token: z.string().nullish() }).optional(),
  })
  .refine(({ data, meta }) => data ?? meta);
const Attached = z.object({
  data: z.object({
    id: z.string(),
    edit_history_post_ids: z.array(z.string()).optional(),
    edit_history_tweet_ids: z.array(z.string()).optional(),
    attachments: z.object({ media_keys: z.array(z.string()).optional() }).optional(),
  }),
});
const Deleted = z.object({ data: z.object({ deleted: z.literal(true) }) });
const count = z.number().optional();
const Counted = z.object({
  data: z
    .array(
      z.object({
        id: z.string(),
        public_metrics: z.object({
          like_count: count,
          retweet_count: count,
          repost_count: count,
          reply_count: count,
          impression_count: count,
        }),
      }),
    )
    .default([]),
});
const Problem = z.object({
  type: z.string().optional(),
  detail: z.string().optional(),
  errors: z
    .array(z.object({ message: z.string().optional(), type: z.string().optional() }))
    .optional(),
});

/** The calls that Crier makes to X on one account's behalf. */
export class XApi {
  readonly #http: HttpClient;
  readonly #tokens: OAuthTokens | undefined;

  constructor(http: HttpClient, tokens: OAuthTokens | undefined) {
    this.#http = http;
    this.#tokens = tokens;
  }

  async account(): Promise<NonNullable<OAuthTokens["account"]>> {
    const { id, username } = bodyOf(Me, await this.#call("users/me"), failureOf).data;
    return { id, name: `@${username}` };
  }

  async upload(image: Rendition): Promise<string> {
    const upload = multipartUpload("media", image, { media_category: "tweet_image" });
    return bodyOf(Created, await this.#call("media/upload", upload), failureOf).data.id;
  }

  async uploadVideo(video: Video): Promise<string> {
    const json = {
      media_type: "video/mp4",
      total_bytes: video.size,
      media_category: "tweet_video",
    };
    const begun = await this.#call("media/upload/initialize", { json, repeatable: true });
    const { id } = bodyOf(Created, begun, failureOf).data;
    let index = 0;
    for await (const part of video.parts(VIDEO_PART_BYTES)) {
      const form = multipartVideo("media", part, { segment_index: String(index++) });
      const request = { ...form, repeatable: true, timeoutMs: TRANSFER_MS };
      const reply = await this.#call(`media/upload/${id}/append`, request);
      if (!reply.ok) throw new ChannelError(failureOf(reply));
    }
    const ended = await this.#call(`media/upload/${id}/finalize`, {
      method: "POST",
      repeatable: true,
    });
    bodyOf(Created, ended, failureOf);
    return id;
  }

  async isProcessed(id: string): Promise<boolean> {
    const reply = await this.#call(`media/upload?command=STATUS&media_id=${id}`);
    const { state = "succeeded", error } =
      bodyOf(Processing, reply, failureOf).data.processing_info ?? {};
    if (state === "failed") throw new ChannelError(videoRefused("X", error?.message ?? state));
    return state === "succeeded";
  }

  async describe(id: string, alt: string): Promise<void> {
    const json = { id, metadata: { alt_text: { text: fitText(alt, ALT_TEXT_LIMIT) } } };
    bodyOf(Created, await this.#call("media/metadata", { json, repeatable: true }), failureOf);
  }

  async post(json: object): Promise<PublishResult> {
    const reply = await this.#call("tweets", { json });
    const created = reply.ok ? reply.json(Created) : undefined;
    return created ? { status: "ok", ...referenceTo(created.data.id) } : failureOf(reply);
  }

  /** The edit is a new post with an id of its own, and has only the picture that it is given. */
  async edit(id: string, text: string): Promise<PublishResult> {
    const current = await this.#call(`tweets/${id}?tweet.fields=attachments`);
    if (isMissing(current)) return ALREADY_GONE;
    const { data } = bodyOf(Attached, current, failureOf);
    // Only the latest version can be edited, and the answer to an earlier edit may have been lost.
    const latest = (data.edit_history_post_ids ?? data.edit_history_tweet_ids)?.at(-1) ?? id;
    const media_ids = data.attachments?.media_keys?.map((key) => key.replace(/^\d+_/, ""));
    const result = await this.post({
      text,
      media: media_ids && { media_ids },
      edit_options: { previous_post_id: latest },
    });
    // The words may be this post's own, as in a thread's part that is unchanged, or another post's.
    if (result.code === "duplicate")
      return (await this.#shows(latest, text)) ? { status: "ok", ...referenceTo(latest) } : result;
    const isRefused =
      result.status === "permanent_error" &&
      !result.connectionFault &&
      result.code !== "operator_must_act";
    return isRefused
      ? { ...result, message: `${result.message} Only an account with X Premium can edit a post.` }
      : result;
  }

  async #shows(id: string, text: string): Promise<boolean> {
    const reply = await this.#call(`tweets/${id}?tweet.fields=created_at,entities`);
    const { data } = bodyOf(z.object({ data: Tweet }), reply, failureOf);
    return fingerprintOfText(asWritten(data)) === fingerprintOfText(text);
  }

  async remove(id: string): Promise<PublishResult> {
    const reply = await this.#call(`tweets/${id}`, { method: "DELETE" });
    if (isMissing(reply)) return ALREADY_GONE;
    return reply.json(Deleted) ? DONE : failureOf(reply);
  }

  async figures(ids: string[]): Promise<Map<string, Engagement>> {
    const reply = await this.#call(`tweets?ids=${ids.join()}&tweet.fields=public_metrics`);
    return new Map(
      bodyOf(Counted, reply, failureOf).data.map(({ id, public_metrics: counts }) => [
        id,
        {
          likes: counts.like_count,
          reposts: counts.repost_count ?? counts.retweet_count,
          replies: counts.reply_count,
          views: counts.impression_count,
        },
      ]),
    );
  }

  /** X bills each post that it returns, so it is asked for no older ones than are needed. */
  async postsSince(moment: number): Promise<Timeline> {
    const query = new URLSearchParams({
      start_time: iso(moment).replace(/\.\d+/, ""),
      max_results: "100",
      "tweet.fields": "created_at,entities,referenced_tweets",
    });
    const reply = await this.#call(`users/${this.#tokens?.account?.id}/tweets?${query}`);
    const { data = [], meta } = bodyOf(TweetPage, reply, failureOf);
    const posts = data.map((tweet) => ({
      text: asWritten(tweet),
      createdAt: Date.parse(tweet.created_at),
      ...referenceTo(tweet.id),
      parent: tweet.referenced_tweets?.find(({ type }) => type === "replied_to")?.id,
    }));
    return { posts, hasMore: Boolean(meta?.next_token) };
  }

  #call(path: string, request: Partial<HttpRequest> = {}): Promise<HttpReply> {
    const headers = { ...request.headers, authorization: `Bearer ${this.#tokens?.accessToken}` };
    return this.#http({ ...request, url: `https://api.x.com/2/${path}`, headers });
  }
}

/** X says so inside a 200 as well as with a 404. */
function isMissing(reply: HttpReply): boolean {
  const problem = reply.json(Problem);
  return (problem?.errors?.[0]?.type ?? problem?.type ?? "").endsWith("resource-not-found");
}

function referenceTo(id: string): { externalRef: string; externalUrl: string } {
  return { externalRef: id, externalUrl: `https://x.com/i/web/status/${id}` };
}

/** X returns text with HTML entities, each link as t.co, and one more link for the image. */
function asWritten({ text, entities }: z.output<typeof Tweet>): string {
  return (entities?.urls ?? []).reduce(
    (written, { url, expanded_url, media_key }) =>
      written.replace(url, () => (media_key ? "" : (expanded_url ?? url))),
    htmlToLine(text.replaceAll("<", "&lt;")),
  );
}

const OUT_OF_CREDIT = rejected(
  "Crier's app at X has run out of credit or reached its cap. Tell the operator.",
  "operator_must_act",
);

const failureOf = errorTable<PublishResult>(
  "X",
  (reply) => {
    const { type, errors, detail } = reply.json(Problem) ?? {};
    return { code: type, message: errors?.[0]?.message ?? detail };
  },
  [
    [{ status: 401 }, tokenRefused("X")],
    [{ status: 402 }, OUT_OF_CREDIT],
    [{ code: /usage-capped$/ }, OUT_OF_CREDIT],
    [{ status: 429 }, ({ reply }) => rateLimited("X", msUntilReset(reply, "x-rate-limit-reset"))],
    [
      { status: 403, message: /duplicate content/ },
      rejected("X already has a post with this text. Word it differently.", "duplicate"),
    ],
    [
      { status: 403, message: /account is (temporarily locked|suspended)/i },
      blocked("X has locked the account. Sign in there to see why, then resume the connection."),
    ],
    [{ status: 403, message: /video/i }, ({ detail }) => videoRefused("X", detail)],
    [{ status: 400, message: /media IDs are invalid/ }, ({ detail }) => imageRefused("X", detail)],
  ],
);
