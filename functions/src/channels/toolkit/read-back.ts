import { derivedId } from "../../platform/ids.ts";
import { MINUTE } from "../../platform/time.ts";
import type { ReconcileContext, Reconciliation } from "../contracts/Integration.ts";
import { imageWarnings } from "./image.ts";
import { copyOf } from "./publishing.ts";

/** How far behind ours a provider's clock may be. */
export const CLOCK_SKEW_MS: number = MINUTE;

/** An account's latest posts, with the provider's markup undone. */
export interface Timeline {
  posts: { text: string; createdAt: number; externalRef: string; externalUrl?: string }[];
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
  { posts, hasMore }: Timeline,
  asShown: (text: string) => string = String,
): Reconciliation {
  const text = ctx.content && copyOf(ctx.content).text;
  const wanted = text === undefined ? ctx.textFingerprint : fingerprintOfText(asShown(text));
  const recent = posts.filter(({ createdAt }) => createdAt >= ctx.inDoubtSince - CLOCK_SKEW_MS);
  const ours = recent.find((post) => fingerprintOfText(post.text) === wanted);
  if (ours) {
    const { externalRef, externalUrl } = ours;
    return { verdict: "delivered", externalRef, externalUrl, warnings: imageWarnings(ctx) };
  }
  const mayBeFurtherBack = hasMore && recent.length === posts.length;
  const mayBeAltered = text === undefined && recent.length > 0;
  return mayBeFurtherBack || mayBeAltered ? { verdict: "cannot_tell" } : ABSENT;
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
