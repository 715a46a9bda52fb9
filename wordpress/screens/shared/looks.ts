import type { Integration } from "./api.ts";

/** How a channel draws a message. */
export interface Look {
  layout: "feed" | "photo" | "chat" | "bubble" | "push" | "mail" | "record";
  accent: string;
  paper?: string;
  ink?: string;
  /** The picture goes inside the link's card, and not in its place. */
  hasPictureInCard?: true;
  /** It shows the post's title above the text, though others with its layout do not. */
  hasHeading?: true;
}

const BY_CHANNEL: Record<string, Look> = {
  bluesky: { layout: "feed", accent: "#006aff", hasPictureInCard: true },
  discourse: { layout: "feed", accent: "#0073ad", hasHeading: true },
  facebook: { layout: "feed", accent: "#0064d1", hasPictureInCard: true },
  linkedin: { layout: "feed", accent: "#0a66c2", hasPictureInCard: true },
  mastodon: { layout: "feed", accent: "#a5a6ff", paper: "#191b22", ink: "#fff" },
  threads: { layout: "feed", accent: "#4db5ff", paper: "#101010", ink: "#f3f5f7" },
  x: { layout: "feed", accent: "#1d9bf0", paper: "#000", ink: "#e7e9ea" },
  instagram: { layout: "photo", accent: "#00376b" },
  pinterest: { layout: "photo", accent: "#c8001e", hasHeading: true },
  tumblr: { layout: "photo", accent: "#00b8ff", paper: "#001935", ink: "#fff" },
  "discord-webhook": { layout: "chat", accent: "#4dc3ff", paper: "#313338", ink: "#f2f3f5" },
  "teams-webhook": { layout: "chat", accent: "#4f52b2", paper: "#f5f5f5" },
  "google-chat-webhook": { layout: "bubble", accent: "#0b57d0", paper: "#e9eef6" },
  line: { layout: "bubble", accent: "#1f57b8", paper: "#a9c1e5" },
  telegram: { layout: "bubble", accent: "#1c6299", paper: "#c5dab1" },
  whatsapp: { layout: "bubble", accent: "#026794", paper: "#efeae2" },
  ntfy: { layout: "push", accent: "#276a5c", paper: "#e4e6eb" },
  onesignal: { layout: "push", accent: "#4346ce", paper: "#e4e6eb" },
  webhook: { layout: "record", accent: "#135e96" },
};

const BY_CATEGORY: Partial<Record<Integration["category"], Look["layout"]>> = {
  social: "feed",
  notify: "chat",
  email: "mail",
};

/** A channel that is newer than the plugin looks like others of its kind. */
export function lookOf(integrationId: string, category: Integration["category"]): Look {
  return (
    BY_CHANNEL[integrationId] ?? { layout: BY_CATEGORY[category] ?? "record", accent: "#1264a3" }
  );
}
