import { z } from "zod";
import type { HttpClient, HttpReply, HttpRequest } from "../../../platform/outbound/http.ts";
import { htmlToLine } from "../../content/html/html-to-text.ts";
import { fitText } from "../../content/text/fit.ts";
import type { Engagement } from "../../contracts/after.ts";
import type { PublishResult } from "../../contracts/Integration.ts";
import type { Rendition } from "../../contracts/picture.ts";
import type { Video } from "../../contracts/video.ts";
import { ALREADY_GONE, changed } from "../../toolkit/after.ts";
import { errorTable, saying } from "../../toolkit/error-table.ts";
import { imageRefused, untilProcessed } from "../../toolkit/image.ts";
import { multipartUpload, multipartVideo } from "../../toolkit/multipart.ts";
import type { Timeline } from "../../toolkit/read-back.ts";
import {
  blocked,
  bodyOf,
  ChannelError,
  msUntilReset,
  rateLimited,
  rejected,
  tokenRefused,
  unauthorized,
} from "../../toolkit/results.ts";
import { TRANSFER_MS } from "../../toolkit/video.ts";
import { Instance } from "./server.ts";

const ALT_TEXT_LIMIT = 1500;
const PAGE_SIZE = 40;
/** Each status comes with its whole account and link card. */
const MAX_PAGE_BYTES = 4_000_000;

const Identified = z.object({ id: z.string() });
const Account = Identified.extend({
  source: z.object({ privacy: z.string().nullish() }).optional().catch(undefined),
});
const Status = z.object({ id: z.string(), url: z.string().nullish() });
const Statuses = z.array(
  Status.extend({
    in_reply_to_id: z.string().nullish(),
    content: z.string(),
    created_at: z.iso.datetime({ offset: true }),
  }),
);
const Kept = z.object({
  spoiler_text: z.string().default(""),
  sensitive: z.boolean().default(false),
  language: z.string().nullish(),
  media_attachments: z.array(Identified).default([]),
});
const Counted = Identified.extend({
  favourites_count: z.number().optional(),
  reblogs_count: z.number().optional(),
  replies_count: z.number().optional(),
});
const ErrorBody = z.object({ error: z.string() });

/** The calls that Crier makes to one account's instance. */
export class MastodonApi {
  readonly #http: HttpClient;
  readonly #account: { instanceUrl: string; accessToken: string };

  constructor(http: HttpClient, account: { instanceUrl: string; accessToken: string }) {
    this.#http = http;
    this.#account = account;
  }

  /** Undefined for a valid token that may only write. */
  async account(): Promise<z.output<typeof Account> | undefined> {
    const reply = await this.#call("v1/accounts/verify_credentials");
    return lacksScope(reply) ? undefined : bodyOf(Account, reply, failureOf);
  }

  /** Undefined if the server does not describe itself. Akkoma does so only in the older way. */
  async instance(): Promise<z.output<typeof Instance> | undefined> {
    for (const version of ["v2", "v1"]) {
      const reply = await this.#call(`${version}/instance`);
      if (reply.ok || reply.status >= 500) return reply.ok ? reply.json(Instance) : undefined;
    }
    return undefined;
  }

  async upload(image: Rendition): Promise<string> {
    const description = fitText(image.alt, ALT_TEXT_LIMIT);
    const reply = await this.#call("v2/media", multipartUpload("file", image, { description }));
    const { id } = bodyOf(Identified, reply, failureOf);
    if (reply.status === 202) await untilProcessed(() => this.isProcessed(id));
    return id;
  }

  async uploadVideo(video: Video): Promise<string> {
    const form = multipartVideo("file", video, { description: fitText(video.alt, ALT_TEXT_LIMIT) });
    const reply = await this.#call("v2/media", {
      ...form,
      repeatable: true,
      timeoutMs: TRANSFER_MS,
    });
    return bodyOf(Identified, reply, failureOf).id;
  }

  /** False if Crier may not read it. */
  async isPublic(id: string): Promise<boolean> {
    const reply = await this.#read(`v1/statuses/${encodeURIComponent(id)}`).catch(() => undefined);
    return reply?.json(z.object({ visibility: z.literal("public") })) !== undefined;
  }

  async post(json: object, idempotencyKey: string): Promise<PublishResult> {
    const headers = { "idempotency-key": idempotencyKey };
    const reply = await this.#call("v1/statuses", { json, headers });
    const status = reply.ok ? reply.json(Status) : undefined;
    return status ? { status: "ok", ...referenceTo(status) } : failureOf(reply);
  }

  /** An edit removes the picture and the content warning unless it names them again. */
  async edit(id: string, status: string): Promise<PublishResult> {
    const path = `v1/statuses/${encodeURIComponent(id)}`;
    const current = await this.#read(path);
    if (current.status === 404) return ALREADY_GONE;
    const { media_attachments, ...kept } = bodyOf(Kept, current, failureOf);
    const json = { ...kept, status, media_ids: media_attachments.map((each) => each.id) };
    return changed(await this.#call(path, { method: "PUT", json }), failureOf);
  }

  async remove(id: string): Promise<PublishResult> {
    return changed(
      await this.#call(`v1/statuses/${encodeURIComponent(id)}`, { method: "DELETE" }),
      failureOf,
    );
  }

  /** A server from before 4.3 gives one status at a time. */
  async figures(ids: string[]): Promise<Map<string, Engagement>> {
    const batch = await this.#read(
      `v1/statuses?${new URLSearchParams(ids.map((id): [string, string] => ["id[]", id]))}`,
    );
    const statuses = [400, 404, 405].includes(batch.status)
      ? (
          await Promise.all(ids.map((id) => this.#read(`v1/statuses/${encodeURIComponent(id)}`)))
        ).flatMap((reply) => reply.json(Counted) ?? [])
      : bodyOf(z.array(Counted), batch, failureOf);
    return new Map(
      statuses.map((each) => [
        each.id,
        { likes: each.favourites_count, reposts: each.reblogs_count, replies: each.replies_count },
      ]),
    );
  }

  /** Undefined if the token may not read them. */
  async latestPosts(): Promise<Timeline | undefined> {
    const accountId = (await this.account())?.id;
    if (accountId === undefined) return undefined;
    const reply = await this.#call(
      `v1/accounts/${encodeURIComponent(accountId)}/statuses?limit=${PAGE_SIZE}&exclude_reblogs=true`,
      { maxBytes: MAX_PAGE_BYTES },
    );
    if (lacksScope(reply)) return undefined;
    const posts = bodyOf(Statuses, reply, failureOf).map((status) => ({
      text: htmlToLine(status.content),
      createdAt: Date.parse(status.created_at),
      parent: status.in_reply_to_id ?? undefined,
      ...referenceTo(status),
    }));
    return { posts, hasMore: posts.length >= PAGE_SIZE };
  }

  /** Anyone may read a public status, but not with a token that may only write. */
  async #read(path: string): Promise<HttpReply> {
    const reply = await this.#call(path, { maxBytes: MAX_PAGE_BYTES });
    if (!lacksScope(reply)) return reply;
    const open = await this.#http({
      url: `${this.#account.instanceUrl}/api/${path}`,
      maxBytes: MAX_PAGE_BYTES,
    });
    if (open.ok) return open;
    throw new ChannelError(
      rejected("Crier cannot read the post. Enter a token that also has read:statuses."),
    );
  }

  async isProcessed(mediaId: string): Promise<boolean> {
    const reply = await this.#call(`v1/media/${encodeURIComponent(mediaId)}`);
    bodyOf(Identified, reply, failureOf);
    return reply.status !== 206;
  }

  #call(path: string, request: Partial<HttpRequest> = {}): Promise<HttpReply> {
    const { instanceUrl, accessToken } = this.#account;
    const headers = { ...request.headers, authorization: `Bearer ${accessToken}` };
    return this.#http({ ...request, url: `${instanceUrl}/api/${path}`, headers });
  }
}

function referenceTo({ id, url }: z.output<typeof Status>): {
  externalRef: string;
  externalUrl?: string;
} {
  return { externalRef: id, externalUrl: url ?? undefined };
}

/** As Mastodon, GoToSocial and Akkoma each put it. */
const LACKS_SCOPE = /authorized scopes|insufficient (scope|permissions)/i;

function lacksScope(reply: HttpReply): boolean {
  const { error = "" } = reply.json(ErrorBody) ?? {};
  return reply.status === 403 && LACKS_SCOPE.test(error);
}

const failureOf = errorTable<PublishResult>(
  "Mastodon",
  (reply) => ({ message: reply.json(ErrorBody)?.error }),
  [
    [{ status: 401 }, tokenRefused("Mastodon", "Enter a new one as accessToken.")],
    [
      { status: 403, message: LACKS_SCOPE },
      unauthorized(
        "The Mastodon token lacks a scope. Enter one with write:statuses and write:media as accessToken.",
      ),
    ],
    [
      { status: 403, message: /^Your login is/ },
      saying(blocked, "Sign in there to see why, then resume the connection."),
    ],
    [
      { status: 429 },
      ({ reply }) => rateLimited("Mastodon", msUntilReset(reply, "x-ratelimit-reset")),
    ],
    [
      { status: 422, message: /^(Cannot attach|Media \S+ not found)/ },
      ({ detail }) => imageRefused("Mastodon", detail),
    ],
  ],
);
