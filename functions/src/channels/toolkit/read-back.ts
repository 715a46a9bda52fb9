import { clock } from "../../platform/clock.ts";
import { derivedId } from "../../platform/ids.ts";
import { MINUTE } from "../../platform/time.ts";
import type { ReconcileContext, Reconciliation } from "../contracts/Integration.ts";
import type { InReplyTo } from "../contracts/rich.ts";
import { imageWarnings } from "./image.ts";
import { copyOf } from "./publishing.ts";
import { ChannelError, transient } from "./results.ts";

/** How far behind ours a provider's clock may be. */
export const CLOCK_SKEW_MS: number = MINUTE;

const LISTING_LAG_MS = MINUTE;

/** An account's latest posts, with the provider's markup undone. */
export interface Timeline {
  posts: {
    text: string;
    createdAt: number;
    externalRef: string;
    externalUrl?: string;
    /** The post that it answers. */
    parent?: string;
  }[];
  /** Older ones were left off. */
  hasMore: boolean;
}

export const ABSENT: Reconciliation = { verdict: "safe_to_send", isAbsent: true };

/**
 * Looks for the saved text among an account's latest posts. Those from before the doubt began do
 * not count: the same words there are an earlier share. `asShown` is what the provider makes of it.
 */
export function readBack(
  ctx: ReconcileContext,
  timeline: Timeline,
  asShown: (text: string) => string = String,
): Reconciliation {
  const text = ctx.content && copyOf(ctx.content).text;
  const wanted = text === undefined ? ctx.textFingerprint : fingerprintOfText(asShown(text));
  const found = findInTimeline(ctx, timeline, (shown) => fingerprintOfText(shown) === wanted);
  const mayBeAltered = text === undefined && timeline.posts.some((post) => isSinceDoubt(ctx, post));
  return found === ABSENT && mayBeAltered ? { verdict: "cannot_tell" } : found;
}

/** The same for a reply, which only its own parent can have. */
export function readReplyBack(
  ctx: ReconcileContext & { inReplyTo: InReplyTo },
  { posts, hasMore }: Timeline,
  asShown?: (text: string) => string,
): Reconciliation {
  const answers = posts.filter(({ parent }) => parent === ctx.inReplyTo.parent);
  const mayBeUnlisted = hasMore && posts.every((post) => isSinceDoubt(ctx, post));
  const found = readBack(ctx, { posts: answers, hasMore: false }, asShown);
  return found === ABSENT && mayBeUnlisted ? { verdict: "cannot_tell" } : found;
}

/** The same, for a channel that knows its post by something other than the saved text. */
export function findInTimeline(
  ctx: ReconcileContext,
  { posts, hasMore }: Timeline,
  isOurs: (text: string) => boolean,
): Reconciliation {
  const recent = posts.filter((post) => isSinceDoubt(ctx, post));
  const ours = recent.find(
    ({ text, externalRef }) => isOurs(text) && !ctx.takenRefs?.includes(externalRef),
  );
  if (ours) {
    const { externalRef, externalUrl } = ours;
    return { verdict: "delivered", externalRef, externalUrl, warnings: imageWarnings(ctx) };
  }
  return hasMore && recent.length === posts.length ? { verdict: "cannot_tell" } : ABSENT;
}

/** For a timeline that has each post's link in place of its text. A note has none to be known by. */
export function findByLink(
  ctx: ReconcileContext,
  timeline: Timeline,
  fingerprint: string,
): Reconciliation {
  const found = findInTimeline(ctx, timeline, (link) => derivedId(link) === fingerprint);
  return found.verdict === "delivered" && !ctx.post.url ? { verdict: "cannot_tell" } : found;
}

/** For a provider whose lists lag: a post counts as absent only once it has had time to show. */
export function onceListed(ctx: ReconcileContext, found: Reconciliation): Reconciliation {
  if (found !== ABSENT || clock.now() - ctx.inDoubtSince >= LISTING_LAG_MS) return found;
  const message = "The post is not listed yet. Crier looks once more before it sends again.";
  throw new ChannelError({ ...transient(message), code: "not_listed_yet" });
}

function isSinceDoubt(ctx: ReconcileContext, { createdAt }: { createdAt: number }): boolean {
  return createdAt >= ctx.inDoubtSince - CLOCK_SKEW_MS;
}

// Providers tidy spaces and punctuation, and give a bare domain a scheme.
export function fingerprintOfText(text: string): string {
  return derivedId(
    text
      .normalize("NFC")
      .toLowerCase()
      .replace(/https?:\/\/|[^\p{L}\p{N}]/gu, ""),
  );
}
