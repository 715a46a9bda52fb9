import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import type { HttpReply, HttpRequest } from "../../../platform/outbound/http.ts";
import { SECOND } from "../../../platform/time.ts";
import type { Engagement } from "../../contracts/after.ts";
import type { OAuthTokens, PublishResult } from "../../contracts/Integration.ts";
import type { Rendition } from "../../contracts/picture.ts";
import type { IntegrationServices } from "../../contracts/services.ts";
import type { Video } from "../../contracts/video.ts";
import { changed } from "../../toolkit/after.ts";
import { untilProcessed } from "../../toolkit/image.ts";
import type { Timeline } from "../../toolkit/read-back.ts";
import { bodyOf, ChannelError, failureByStatus } from "../../toolkit/results.ts";
import { TRANSFER_MS, videoRefused } from "../../toolkit/video.ts";
import { failureOf, failureOfPosting, referenceTo } from "./failure.ts";
import { fromLittleText } from "./text.ts";

const PAGE_SIZE = 50;
const MAX_PAGE_BYTES = 2_000_000;
const VIDEO_PART_BYTES = 4 * 1024 ** 2;
const PROCESSING_PAUSE_MS = 2 * SECOND;
/** LinkedIn's documents spell the content admin's role in both ways. */
const POSTING_ROLES = [
  "ADMINISTRATOR",
  "CONTENT_ADMINISTRATOR",
  "CONTENT_ADMIN",
  "DIRECT_SPONSORED_CONTENT_POSTER",
];

const UserInfo = z.object({ sub: z.string(), name: z.string().default("LinkedIn member") });
const Profile = z.object({
  id: z.string(),
  localizedFirstName: z.string(),
  localizedLastName: z.string(),
});
const Roles = z.object({
  elements: z.array(
    z.object({
      role: z.string(),
      organization: z.string().optional(),
      organizationTarget: z.string().optional(),
    }),
  ),
});
const Organization = z.object({ localizedName: z.string() });
/** The token goes with an upload, so it goes to LinkedIn alone. */
const UploadUrl = z.url({ hostname: /\.linkedin\.com$/ });
const Upload = z.object({ value: z.object({ uploadUrl: UploadUrl, image: z.string() }) });
const VideoUpload = z.object({
  value: z.object({
    video: z.string(),
    uploadToken: z.string().default(""),
    uploadInstructions: z.array(z.object({ uploadUrl: UploadUrl })),
  }),
});
const MediaState = z.object({ status: z.string(), processingFailureReason: z.string().optional() });
const Comment = z.object({ id: z.union([z.string(), z.number()]).transform(String) });
const Comments = z.object({
  elements: z.array(
    Comment.extend({
      actor: z.string(),
      message: z.object({ text: z.string() }),
      created: z.object({ time: z.number() }),
    }),
  ),
});
const count = z.number().optional();
const Statistics = z.object({
  elements: z.array(
    z.object({
      share: z.string().optional(),
      ugcPost: z.string().optional(),
      totalShareStatistics: z.object({
        likeCount: count,
        shareCount: count,
        commentCount: count,
        impressionCount: count,
      }),
    }),
  ),
});
const Posts = z.object({
  elements: z.array(
    z.object({ id: z.string(), commentary: z.string().default(""), createdAt: z.number() }),
  ),
});

/** The calls that Crier makes to LinkedIn on one member's behalf. */
export class LinkedInApi {
  readonly #services: IntegrationServices;
  readonly #tokens: OAuthTokens | undefined;

  constructor(services: IntegrationServices, tokens: OAuthTokens | undefined) {
    this.#services = services;
    this.#tokens = tokens;
  }

  may(scope: string): boolean {
    return this.#tokens?.scope.split(/[\s,]+/).includes(scope) ?? false;
  }

  async member(): Promise<NonNullable<OAuthTokens["account"]>> {
    if (this.may("openid")) {
      const { sub, name } = bodyOf(UserInfo, await this.#call("v2/userinfo"), failureOf);
      return { id: sub, name };
    }
    const me = bodyOf(Profile, await this.#call("v2/me"), failureOf);
    return { id: me.id, name: `${me.localizedFirstName} ${me.localizedLastName}` };
  }

  /** The ids of the pages that the member may post to. */
  async pageIds(): Promise<string[]> {
    const reply = await this.#call("rest/organizationAcls?q=roleAssignee&state=APPROVED&count=100");
    const ids = bodyOf(Roles, reply, failureOf)
      .elements.filter(({ role }) => POSTING_ROLES.includes(role))
      .flatMap((each) => (each.organization ?? each.organizationTarget)?.match(/\d+$/) ?? []);
    return [...new Set(ids)];
  }

  /** Undefined if LinkedIn does not say, as it does only to a page's super admins. */
  async pageName(id: string): Promise<string | undefined> {
    return (await this.#call(`rest/organizations/${id}`)).json(Organization)?.localizedName;
  }

  async upload({ bytes, mimeType }: Rendition, owner: string): Promise<string> {
    const started = await this.#call("rest/images?action=initializeUpload", {
      json: { initializeUploadRequest: { owner } },
      repeatable: true,
    });
    const { uploadUrl, image } = bodyOf(Upload, started, failureOf).value;
    const headers = { "content-type": mimeType };
    const reply = await this.#call(uploadUrl, { method: "PUT", headers, body: bytes });
    if (!reply.ok) throw new ChannelError(failureOf(reply));
    // A token that may only post as its member may not ask whether the image is ready.
    if (this.may("w_organization_social")) await untilProcessed(() => this.#isAvailable(image));
    else await clock.sleep(PROCESSING_PAUSE_MS);
    return image;
  }

  async uploadVideo(video: Video, owner: string): Promise<string> {
    const begun = await this.#call("rest/videos?action=initializeUpload", {
      json: { initializeUploadRequest: { owner, fileSizeBytes: video.size } },
      repeatable: true,
    });
    const { uploadInstructions, ...upload } = bodyOf(VideoUpload, begun, failureOf).value;
    const uploadedPartIds: string[] = [];
    for await (const body of video.parts(VIDEO_PART_BYTES)) {
      // A part's address is signed, and takes no token.
      const reply = await this.#services.http({
        url: uploadInstructions[uploadedPartIds.length]?.uploadUrl ?? "",
        ...{ method: "PUT", body, timeoutMs: TRANSFER_MS },
        headers: { "content-type": "application/octet-stream" },
      });
      if (!reply.ok) throw new ChannelError(failureByStatus("LinkedIn", reply));
      uploadedPartIds.push(reply.headers.get("etag") ?? "");
    }
    const ended = await this.#call("rest/videos?action=finalizeUpload", {
      json: { finalizeUploadRequest: { ...upload, uploadedPartIds } },
      repeatable: true,
    });
    if (!ended.ok) throw new ChannelError(failureOf(ended));
    return upload.video;
  }

  async isVideoAvailable(urn: string): Promise<boolean> {
    const reply = await this.#call(`rest/videos/${encodeURIComponent(urn)}`);
    const { status, processingFailureReason = status } = bodyOf(MediaState, reply, failureOf);
    if (status === "PROCESSING_FAILED")
      throw new ChannelError(videoRefused("LinkedIn", processingFailureReason));
    return status === "AVAILABLE";
  }

  async comment(urn: string, actor: string, text: string): Promise<PublishResult> {
    const reply = await this.#call(this.#commentsOn(urn), {
      json: { actor, object: urn, message: { text } },
    });
    const id = reply.ok && (reply.headers.get("x-restli-id") ?? reply.json(Comment)?.id);
    return id ? { status: "ok", externalRef: id } : failureOf(reply);
  }

  async commentsBy(actor: string, urn: string): Promise<Timeline> {
    const reply = await this.#call(`${this.#commentsOn(urn)}?count=${PAGE_SIZE}`, {
      maxBytes: MAX_PAGE_BYTES,
    });
    const { elements } = bodyOf(Comments, reply, failureOf);
    const posts = elements
      .filter((each) => each.actor === actor)
      .map(({ id, message, created }) => ({
        text: message.text,
        createdAt: created.time,
        externalRef: id,
      }));
    return { posts, hasMore: elements.length >= PAGE_SIZE };
  }

  async post(json: object): Promise<PublishResult> {
    const reply = await this.#call("rest/posts", { json });
    const urn = reply.ok && reply.headers.get("x-restli-id");
    return urn ? { status: "ok", ...referenceTo(urn) } : failureOfPosting(reply);
  }

  async edit(urn: string, commentary: string): Promise<PublishResult> {
    const request = {
      headers: { "x-restli-method": "PARTIAL_UPDATE" },
      json: { patch: { $set: { commentary } } },
    };
    return changed(await this.#call(`rest/posts/${encodeURIComponent(urn)}`, request), failureOf);
  }

  async remove(urn: string): Promise<PublishResult> {
    return changed(
      await this.#call(`rest/posts/${encodeURIComponent(urn)}`, { method: "DELETE" }),
      failureOf,
    );
  }

  /** A page's posts have ids of two kinds, and each kind is asked for apart. */
  async figures(page: string, urns: string[]): Promise<Map<string, Engagement>> {
    const figures = new Map<string, Engagement>();
    for (const [kind, group] of Map.groupBy(urns, (urn) => urn.split(":")[2])) {
      const reply = await this.#call(
        `rest/organizationalEntityShareStatistics?q=organizationalEntity&organizationalEntity=${encodeURIComponent(page)}&${kind}s=List(${group.map(encodeURIComponent).join()})`,
      );
      // LinkedIn answers so when none of the posts exists.
      if (reply.status === 400) continue;
      for (const { share, ugcPost, totalShareStatistics: counts } of bodyOf(
        Statistics,
        reply,
        failureOf,
      ).elements)
        figures.set(share ?? ugcPost ?? "", {
          likes: counts.likeCount,
          reposts: counts.shareCount,
          replies: counts.commentCount,
          views: counts.impressionCount,
        });
    }
    return figures;
  }

  async latestPosts(author: string): Promise<Timeline> {
    const reply = await this.#call(
      `rest/posts?q=author&author=${encodeURIComponent(author)}&sortBy=CREATED&count=${PAGE_SIZE}`,
      { headers: { "x-restli-method": "FINDER" }, maxBytes: MAX_PAGE_BYTES },
    );
    const posts = bodyOf(Posts, reply, failureOf).elements.map(({ id, commentary, createdAt }) => ({
      text: fromLittleText(commentary),
      createdAt,
      ...referenceTo(id),
    }));
    return { posts, hasMore: posts.length >= PAGE_SIZE };
  }

  /** The newer API needs a scope of its own, where the older one takes the scope for posting. */
  #commentsOn(urn: string): string {
    const api = this.may("w_organization_social_feed") ? "rest" : "v2";
    return `${api}/socialActions/${encodeURIComponent(urn)}/comments`;
  }

  async #isAvailable(image: string): Promise<boolean> {
    const reply = await this.#call(`rest/images/${encodeURIComponent(image)}`);
    const { status } = bodyOf(MediaState, reply, failureOf);
    if (status === "PROCESSING_FAILED") throw new Error("LinkedIn could not process it.");
    return status === "AVAILABLE";
  }

  #call(path: string, request: Partial<HttpRequest> = {}): Promise<HttpReply> {
    const { http, linkedInVersion } = this.#services;
    const headers = {
      ...request.headers,
      authorization: `Bearer ${this.#tokens?.accessToken}`,
      ...(path.startsWith("rest/") && {
        "linkedin-version": linkedInVersion,
        "x-restli-protocol-version": "2.0.0",
      }),
    };
    return http({ ...request, url: new URL(path, "https://api.linkedin.com").href, headers });
  }
}
