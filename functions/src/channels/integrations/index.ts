// One line per channel. The registry loads everything exported here.

export { bluesky } from "./bluesky/index.ts";
export { discord } from "./discord/index.ts";
export { email } from "./email/index.ts";
export { goHighLevel } from "./gohighlevel/index.ts";
export { googleSheets } from "./google-sheets/index.ts";
export { indexNow } from "./indexnow.ts";
export { linkedin } from "./linkedin/index.ts";
export { mailchimp } from "./mailchimp/index.ts";
export { mastodon } from "./mastodon/index.ts";
export { slack } from "./slack.ts";
export { teams } from "./teams.ts";
export { telegram } from "./telegram/index.ts";
export { webhook } from "./webhook/index.ts";
export { whatsApp } from "./whatsapp/index.ts";
export { x } from "./x/index.ts";
