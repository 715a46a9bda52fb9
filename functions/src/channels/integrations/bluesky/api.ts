import { randomInt } from "node:crypto";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import type { JsonObject } from "../../../platform/json.ts";
import type { HttpClient, HttpReply, HttpRequest } from "../../../platform/outbound/http.ts";
import { unrecorded } from "../../../platform/outbound/scope.ts";
import { SECOND } from "../../../platform/time.ts";
import type { Engagement } from "../../contracts/after.ts";
import type { OAuthTokens, PublishResult } from "../../contracts/Integration.ts";
import type { Rendition } from "../../contracts/picture.ts";
import { DONE, targetChanged } from "../../toolkit/after.ts";
import { bodyOf, ChannelError, rejected } from "../../toolkit/results.ts";
import { errorOf, failureOf } from "./failure.ts";
import type { Dids } from "./text.ts";

export const POST_TYPE = "app.bsky.feed.post";
const TID_DIGITS = "234567abcdefghijklmnopqrstuvwxyz";

const Session = z.object({
  accessToken: z.string(),
  extras: z.object({ did: z.string(), pds: z.string() }),
});
const Account = z.object({ did: z.string(), active: z.boolean().default(true) });
const Uploaded = z.object({ blob: z.record(z.string(), z.json()) });
const Counted = z.object({
  posts: z.array(
    z.object({
      uri: z.string(),
      likeCount: z.number().optional(),
      repostCount: z.number().optional(),
      replyCount: z.number().optional(),
    }),
  ),
});
const Stored = z.object({ uri: z.string() });
const StrongRef = Stored.extend({ cid: z.string() });
const ServiceToken = z.object({ token: z.string() });
const SERVICE_TOKEN_SECONDS = 30 * 60;

/** A TID, the only key that a post may have: microseconds and a 10-bit clock id, in base 32. */
export function newRecordKey(): string {
  const microseconds = BigInt(clock.now()) * 1000n + BigInt(randomInt(1000));
  const digits = ((microseconds << 10n) | BigInt(randomInt(1024))).toString(32).padStart(13, "0");
  return digits.replace(/./g, (digit) => TID_DIGITS.charAt(Number.parseInt(digit, 32)));
}

/** The calls that Crier makes to the server that holds one account's posts. */
export class BlueskyApi {
  readonly #http: HttpClient;
  readonly #session: z.output<typeof Session>;

  constructor(http: HttpClient, tokens: OAuthTokens | undefined) {
    this.#http = http;
    this.#session = Session.parse(tokens);
  }

  async isActive(): Promise<boolean> {
    return bodyOf(Account, await this.#call("server.getSession"), failureOf).active;
  }

  async upload({ bytes, mimeType }: Rendition): Promise<JsonObject> {
    const request = { body: bytes, headers: { "content-type": mimeType }, repeatable: true };
    return bodyOf(Uploaded, await this.#call("repo.uploadBlob", request), failureOf).blob;
  }

  /** Never overwrites. Nobody else has the key, so a record already there is an earlier attempt's. */
  async put(rkey: string, record: object): Promise<PublishResult> {
    const json = { ...this.#locate(rkey), record, swapRecord: null };
    const reply = await this.#call("repo.putRecord", { json });
    const isThere = reply.ok ? reply.json(Stored) : errorOf(reply) === "InvalidSwap";
    return isThere ? { status: "ok", ...this.referenceTo(rkey) } : failureOf(reply);
  }

  /** Leaves out the handles that lead to no account. */
  async didsOf(handles: string[]): Promise<Dids> {
    const found = await Promise.all(
      handles.map(async (handle): Promise<[string, string][]> => {
        const reply = await this.#call(`identity.resolveHandle?handle=${handle.slice(1)}`);
        const isUnknown = ["InvalidRequest", "HandleNotFound"].includes(errorOf(reply) ?? "");
        return isUnknown ? [] : [[handle, bodyOf(Account, reply, failureOf).did]];
      }),
    );
    return new Map(found.flat());
  }

  async has(rkey: string): Promise<boolean> {
    const reply = await this.#call(`repo.getRecord?${new URLSearchParams(this.#locate(rkey))}`);
    if (errorOf(reply) === "RecordNotFound") return false;
    bodyOf(Stored, reply, failureOf);
    return true;
  }

  /** A reply names its parent as that now is, by its hash too. */
  async strongRefTo(uri: string): Promise<z.output<typeof StrongRef>> {
    const query = new URLSearchParams(this.#locate(uri.split("/").at(-1) ?? ""));
    const reply = await this.#call(`repo.getRecord?${query}`);
    if (errorOf(reply) === "RecordNotFound")
      throw new ChannelError(rejected("The post that it should answer has been deleted."));
    return bodyOf(StrongRef, reply, failureOf);
  }

  /** Lets the video service put a file on the account's server. */
  async uploadGrant(): Promise<{ did: string; token: string }> {
    const { did, pds } = this.#session.extras;
    const query = new URLSearchParams({
      aud: `did:web:${new URL(pds).hostname}`,
      lxm: "com.atproto.repo.uploadBlob",
      exp: String(Math.floor(clock.now() / SECOND) + SERVICE_TOKEN_SECONDS),
    });
    const reply = await unrecorded(() => this.#call(`server.getServiceAuth?${query}`));
    return { did, token: bodyOf(ServiceToken, reply, failureOf).token };
  }

  /** Also succeeds for a record that is not there. */
  async remove(uri: string): Promise<PublishResult> {
    // A handle can pass to another account.
    if (!uri.startsWith(`at://${this.#session.extras.did}/`))
      return targetChanged("The handle now belongs to another account than the one that posted.");
    const reply = await this.#call("repo.deleteRecord", {
      json: this.#locate(uri.split("/").at(-1) ?? ""),
    });
    return reply.ok ? DONE : failureOf(reply);
  }

  /** Counts are kept by Bluesky's app view, which needs no login, and not by the account's server. */
  async figures(uris: string[]): Promise<Map<string, Engagement>> {
    const query = new URLSearchParams(uris.map((uri): [string, string] => ["uris", uri]));
    const reply = await this.#http({
      url: `https://public.api.bsky.app/xrpc/app.bsky.feed.getPosts?${query}`,
      maxBytes: 2_000_000,
    });
    return new Map(
      bodyOf(Counted, reply, failureOf).posts.map((each) => [
        each.uri,
        { likes: each.likeCount, reposts: each.repostCount, replies: each.replyCount },
      ]),
    );
  }

  referenceTo(rkey: string): { externalRef: string; externalUrl: string } {
    const { did } = this.#session.extras;
    return {
      externalRef: `at://${did}/${POST_TYPE}/${rkey}`,
      externalUrl: `https://bsky.app/profile/${did}/post/${rkey}`,
    };
  }

  #locate(rkey: string): Record<string, string> {
    return { repo: this.#session.extras.did, collection: POST_TYPE, rkey };
  }

  #call(method: string, request: Partial<HttpRequest> = {}): Promise<HttpReply> {
    const { accessToken, extras } = this.#session;
    const headers = { ...request.headers, authorization: `Bearer ${accessToken}` };
    return this.#http({ ...request, url: `${extras.pds}/xrpc/com.atproto.${method}`, headers });
  }
}
