// A message that is a post and its replies. Once the post is out, a delivery's attempts, its doubt and
// its retries are all about the first reply that is missing.

import { z } from "zod";
import { draftOf } from "../../content/message/copy.ts";
import type { AdaptedContent, Integration, MessageContext } from "../../contracts/Integration.ts";
import { type InReplyTo, isReplyingIntegration } from "../../contracts/rich.ts";
import { fingerprintOfText } from "../../toolkit/read-back.ts";
import type { Delivery, ReplyPlan } from "./delivery.ts";
import type { Share } from "./share.ts";

type Thread = Pick<Delivery, "version" | "replies" | "externalRef">;

/** Undefined unless there are replies for the dispatcher to send. */
export function replyPlanOf(
  integration: Integration,
  content: AdaptedContent,
  { post }: MessageContext,
): ReplyPlan | undefined {
  if (!isReplyingIntegration(integration) || !integration.reply) return undefined;
  const { parts: [, ...replies] = [], isLinkInReply } = draftOf(content);
  if (replies.length === 0) return undefined;
  const link = replies.length === 1 && replies[0] === post.url ? "alone" : "after_text";
  return { fingerprints: replies.map(fingerprintOfText), link: isLinkInReply && link };
}

export function missingReplies({ version, replies = [] }: Thread): number {
  return (version?.replies?.fingerprints.length ?? 0) - replies.length;
}

/** Undefined before the post is out, and if the provider never named it or its latest part. */
export function inReplyTo({ externalRef: root, replies }: Thread): InReplyTo | undefined {
  const parent = replies?.length === 0 ? root : replies?.at(-1)?.externalRef;
  return root && parent ? { root, parent } : undefined;
}

/** Whether a replay goes on from the missing part, where it would otherwise send a new message. */
export function canGoOn(thread: Thread): boolean {
  return missingReplies(thread) > 0 && inReplyTo(thread) !== undefined;
}

/** Names the first part that is missing. */
function missingPartOf({ version, replies = [] }: Thread): string {
  const { fingerprints = [], link } = version?.replies ?? {};
  return link === "alone"
    ? "the reply with its link"
    : `part ${replies.length + 2} of ${fingerprints.length + 1}`;
}

export function brokenThreadNote(thread: Thread, isInDoubt = false): string {
  return `The post is out, but ${missingPartOf(thread)} ${isInDoubt ? "may not be" : "is not"}.`;
}

/** What went wrong with the parts that are out. */
export function warningsSoFar({ progress }: Pick<Delivery, "progress">): string[] {
  return z.array(z.string()).safeParse(progress?.warnings).data ?? [];
}

/** An edit can add no part, and leaves the link where it is, whatever the settings now say. */
export function layoutAsSent({
  replies = [],
  link,
}: Share): Pick<MessageContext, "maxParts" | "isLinkInReply"> {
  return { maxParts: link === "alone" ? 1 : 1 + replies.length, isLinkInReply: link !== undefined };
}
