// Instagram and Threads post in two steps. A container can be made again and again, and is published once.

import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { derivedId } from "../../../platform/ids.ts";
import { unrecorded } from "../../../platform/outbound/scope.ts";
import { MINUTE } from "../../../platform/time.ts";
import type {
  PublishContext,
  PublishResult,
  ReconcileContext,
  Reconciliation,
} from "../../contracts/Integration.ts";
import { imageWarnings, untilProcessed } from "../image.ts";
import type { JsonApi } from "../json-api.ts";
import { copyOf, saveStep } from "../publishing.ts";
import { ABSENT, onceListed, readBack, type Timeline } from "../read-back.ts";
import { bodyOf, ChannelError, transient } from "../results.ts";
import {
  asVideoResult,
  MAX_PROCESSING_MS,
  stillProcessing,
  tookTooLong,
  videoRefused,
} from "../video.ts";
import { asRefusalToPost, BAD_TOKEN, errorIn } from "./errors.ts";
import { GraphTime, Identified } from "./graph.ts";
import type { Account } from "./nodes.ts";

const PAGE_SIZE = 50;
/** A container that cannot be read may only be new, or hidden from this token, and is tried for this long. */
const UNREAD_MS = 10 * MINUTE;
/** It could not be fetched, or is of the wrong size, format or shape. */
const BAD_VIDEO = [2207003, 2207004, 2207005, 2207009, 2207026, 2207052, 2207082];
const UNKNOWN_OBJECT = [24, 100];

/** What one network calls the parts of the two steps. */
export interface Containers {
  name: string;
  api: JsonApi;
  /** Reads a container, where that takes another token. Its refusals say nothing of the account. */
  reader?: JsonApi;
  accountId: string;
  /** `list` is where the published post shows, if that is not `media`. */
  edges: { media: string; publish: string; list?: string };
  fields: { state: string; problem: string; text: string };
  /** Why a container ended in `ERROR`, given what the network says of it. */
  failureOfProblem(problem: string): PublishResult;
}

const Saved = z.object({ id: z.string(), of: z.string(), at: z.number() });
const Fields = z.record(z.string(), z.unknown());
const Published = Identified.extend({ config_issue: z.string().optional() });
const Linked = z.object({ permalink: z.string().optional() });
const Posts = z.object({
  data: z.array(z.looseObject({ ...Identified.shape, ...Linked.shape, timestamp: GraphTime })),
});

export function postsOf({ api, accountId, edges }: Containers): Account {
  return { api, posts: `${accountId}/${edges.media}` };
}

/** Makes or takes up the delivery's container, waits for it, and publishes it. */
export async function publishContainer(
  network: Containers,
  ctx: PublishContext,
  content: { image_url?: string; video_url?: string; children?: string },
): Promise<PublishResult> {
  const isVideo = content.video_url !== undefined;
  // A picture's address may differ between attempts while the picture does not.
  const of = derivedId(
    network.accountId,
    JSON.stringify({ ...content, image_url: content.image_url && ctx.picture?.id }),
    // A replay tries a video afresh.
    ...(isVideo ? [ctx.idempotencyKey] : []),
  );
  const saved = Saved.safeParse(ctx.progress.container).data;
  const earlier = saved && (await statusOf(network, saved.id)).state;
  if (saved && earlier === "PUBLISHED")
    return { status: "ok", ...(await findPublished(network, ctx, saved.at)) };
  const isUsable =
    saved?.of === of &&
    (earlier === "UNKNOWN"
      ? isVideo || clock.now() - saved.at < UNREAD_MS
      : earlier === "FINISHED" || earlier === "IN_PROGRESS" || (isVideo && earlier === "ERROR"));
  const container = isUsable
    ? saved
    : { id: await createContainer(network, content), of, at: clock.now() };
  if (!isUsable) await saveStep(ctx, { container });
  if (isVideo) return publishVideo(network, ctx, container);
  await untilReady(network, container.id);
  return publish(network, ctx, container);
}

/** For a picture, which takes a moment at most. */
export function untilReady(network: Containers, id: string): Promise<void> {
  return untilProcessed(async () => {
    const { state, problem } = await statusOf(network, id);
    if (state === "ERROR") throw new ChannelError(network.failureOfProblem(problem));
    if (state === "EXPIRED") throw new ChannelError(transient("The post's container has expired."));
    // One that cannot be read may well be ready, and is refused if it is not.
    return state !== "IN_PROGRESS";
  });
}

async function publishVideo(
  network: Containers,
  ctx: PublishContext,
  container: z.output<typeof Saved>,
): Promise<PublishResult> {
  const { name } = network;
  const { state, problem } = await statusOf(network, container.id);
  if (state === "ERROR") return videoRefused(name, problem.slice(0, 200) || "it gave no reason");
  if (state !== "IN_PROGRESS") {
    const result = await publish(network, ctx, container);
    // Of a container that cannot be read, only the refusal to publish says that it is not ready.
    const isEarly =
      state === "UNKNOWN" && result.code === "provider_unavailable" && !result.retryAfterMs;
    if (!isEarly) return asVideoResult(result);
  }
  return clock.now() - container.at > MAX_PROCESSING_MS ? tookTooLong(name) : stillProcessing(name);
}

/** The saved container's status says whether it went out. */
export async function reconcileContainer(
  network: Containers,
  ctx: ReconcileContext,
): Promise<Reconciliation> {
  const saved = Saved.safeParse(ctx.progress.container).data;
  if (!saved) return ABSENT;
  const { state } = await statusOf(network, saved.id);
  if (state === "PUBLISHED") {
    // A thread cannot go on without the id, so it waits for the post to be listed.
    const needsId = "inReplyTo" in ctx || Boolean(ctx.content && copyOf(ctx.content).replies?.[0]);
    const since = { ...ctx, inDoubtSince: saved.at };
    const found = needsId
      ? referenceIn(onceListed(ctx, readBack(since, await latestPosts(network))))
      : await findPublished(network, ctx, saved.at);
    return { verdict: "delivered", warnings: imageWarnings(ctx), ...found };
  }
  // A container that Meta still knows can be published only once, so trying again is safe. It
  // expires after a day, and then the account's posts must tell.
  if (state !== "UNKNOWN" && state !== "EXPIRED") return ABSENT;
  return onceListed(ctx, readBack(ctx, await latestPosts(network)));
}

export async function createContainer(
  { api, name, accountId, edges }: Containers,
  json: object,
): Promise<string> {
  const reply = await api.call(`${accountId}/${edges.media}`, { json, repeatable: true });
  const { error_subcode: subcode = 0, message = "" } = errorIn(reply) ?? {};
  if ("video_url" in json && BAD_VIDEO.includes(subcode))
    throw new ChannelError(videoRefused(name, message.slice(0, 200)));
  return bodyOf(Identified, reply, () => asRefusalToPost(api.failureOf(reply))).id;
}

async function publish(
  network: Containers,
  ctx: PublishContext,
  container: z.output<typeof Saved>,
): Promise<PublishResult> {
  const { api, accountId, edges } = network;
  const reply = await api.call(`${accountId}/${edges.publish}`, {
    json: { creation_id: container.id },
  });
  const post = reply.ok ? reply.json(Published) : undefined;
  if (post) {
    const query = { fields: "permalink" };
    const linked = await unrecorded(() => api.read(Linked, post.id, { query })).catch(
      () => undefined,
    );
    const warnings = post.config_issue
      ? [`The post went out with a fault (${post.config_issue}). Check its caption.`]
      : [];
    return { status: "ok", externalRef: post.id, externalUrl: linked?.permalink, warnings };
  }
  const failure = api.failureOf(reply);
  // Meta can refuse and publish all the same. After any other failure, the next attempt looks first.
  if (failure.status !== "permanent_error" || failure.connectionFault) return failure;
  const after = await statusOf(network, container.id).catch(() => undefined);
  if (!after) return { ...failure, status: "transient_error", outcomeUnknown: true };
  if (!["PUBLISHED", "UNKNOWN"].includes(after.state)) return asRefusalToPost(failure);
  const found = await findPublished(network, ctx, container.at);
  return after.state === "PUBLISHED" || found.externalRef
    ? { status: "ok", ...found }
    : asRefusalToPost(failure);
}

async function statusOf(
  { api, reader, fields }: Containers,
  id: string,
): Promise<{ state: string; problem: string }> {
  const reply = await unrecorded(() =>
    (reader ?? api).call(id, { query: { fields: `${fields.state},${fields.problem}` } }),
  );
  const code = errorIn(reply)?.code ?? 0;
  if (UNKNOWN_OBJECT.includes(code) || (reader && BAD_TOKEN.includes(code)))
    return { state: "UNKNOWN", problem: "" };
  const body = bodyOf(
    Fields.refine((each) => typeof each[fields.state] === "string"),
    reply,
    api.failureOf,
  );
  return { state: String(body[fields.state]), problem: String(body[fields.problem] ?? "") };
}

/** A published container does not name its post. Not finding it costs only the link. */
async function findPublished(
  network: Containers,
  ctx: PublishContext | ReconcileContext,
  since: number,
): Promise<Pick<PublishResult, "externalRef" | "externalUrl">> {
  const timeline = await unrecorded(() => latestPosts(network)).catch(() => undefined);
  return referenceIn(timeline && readBack({ ...ctx, inDoubtSince: since }, timeline));
}

function referenceIn(found?: Reconciliation): Pick<PublishResult, "externalRef" | "externalUrl"> {
  return found?.verdict === "delivered"
    ? { externalRef: found.externalRef, externalUrl: found.externalUrl }
    : {};
}

async function latestPosts({ api, accountId, edges, fields }: Containers): Promise<Timeline> {
  const query = { fields: `id,${fields.text},timestamp,permalink`, limit: PAGE_SIZE };
  const { data } = await api.read(Posts, `${accountId}/${edges.list ?? edges.media}`, { query });
  const posts = data.map((post) => ({
    text: String(post[fields.text] ?? ""),
    createdAt: post.timestamp,
    externalRef: post.id,
    externalUrl: post.permalink,
  }));
  return { posts, hasMore: posts.length >= PAGE_SIZE };
}
