import type { DigestIntegration } from "../contracts/after.ts";
import type { Integration } from "../contracts/Integration.ts";

/** A team's own room: it hears of drafts too, and would sooner get a message twice than not at all. */
export const TEAM_CHAT: Required<Pick<Integration, "events" | "onUnknown">> &
  Pick<DigestIntegration, "takesDigests"> = {
  takesDigests: true,
  events: {
    byDefault: ["post.published", "post.awaiting_review"],
    optIn: ["post.updated", "post.unpublished"],
  },
  onUnknown: "retry",
};

/** For a place that the public may be able to read, which hears of drafts only if its owner asks. */
export const DRAFTS_ON_REQUEST: NonNullable<Integration["events"]> = {
  byDefault: ["post.published"],
  optIn: ["post.awaiting_review", "post.updated", "post.unpublished"],
};
