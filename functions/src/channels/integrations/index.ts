import type { ChannelModules } from "../contracts/services.ts";

/** One line per channel. An instance loads a channel when it first needs it, and no other. */
const channels: ChannelModules = {
  bluesky: () => import("./bluesky/index.ts"),
  brevo: () => import("./brevo/index.ts"),
  buttondown: () => import("./buttondown/index.ts"),
  "discord-webhook": () => import("./discord/index.ts"),
  discourse: () => import("./discourse/index.ts"),
  email: () => import("./email/index.ts"),
  facebook: () => import("./facebook/index.ts"),
  gohighlevel: () => import("./gohighlevel/index.ts"),
  "google-chat-webhook": () => import("./google-chat.ts"),
  "google-sheets": () => import("./google-sheets/index.ts"),
  indexnow: () => import("./indexnow.ts"),
  instagram: () => import("./instagram/index.ts"),
  line: () => import("./line.ts"),
  linkedin: () => import("./linkedin/index.ts"),
  listmonk: () => import("./listmonk/index.ts"),
  mailchimp: () => import("./mailchimp/index.ts"),
  mastodon: () => import("./mastodon/index.ts"),
  matrix: () => import("./matrix/index.ts"),
  "mattermost-webhook": () => import("./mattermost.ts"),
  ntfy: () => import("./ntfy/index.ts"),
  onesignal: () => import("./onesignal.ts"),
  pinterest: () => import("./pinterest/index.ts"),
  "slack-bot": () => import("./slack/bot.ts"),
  "slack-webhook": () => import("./slack/webhook.ts"),
  "teams-webhook": () => import("./teams.ts"),
  telegram: () => import("./telegram/index.ts"),
  threads: () => import("./threads/index.ts"),
  tumblr: () => import("./tumblr/index.ts"),
  webhook: () => import("./webhook/index.ts"),
  whatsapp: () => import("./whatsapp/index.ts"),
  x: () => import("./x/index.ts"),
};

export default channels;
