import { expect, test } from "vitest";
import { departuresOf, hasSpecs } from "../support/specs.ts";

test.skipIf(!hasSpecs).each([
  ["https://discord.com/api/webhooks/1/a", { content: "Hi" }, "is not described"],
  ["https://discord.com/api/v10/webhooks/1/a", { content: "a".repeat(2001) }, "more than 2000"],
  ["https://api.telegram.org/bot1:a/sendMessage", { chat_id: 1, txt: "Hi" }, "lacks text"],
  ["https://graph.facebook.com/v27.0/1101/feed", { mesage: "Hi" }, "takes no mesage"],
  ["https://graph.facebook.com/v27.0/17801/media_publish", {}, "lacks creation_id"],
  ["https://api.pinterest.com/v5/pins", { title: "a".repeat(101) }, "more than 100"],
  ["https://api.line.me/v2/bot/message/broadcast", { messages: [] }, "fewer than 1"],
  ["https://api.buttondown.com/v1/emails", { body: "Hi" }, "required property 'subject'"],
  ["https://listmonk.example.net/api/campaigns", { lists: "1" }, "must be array"],
  ["https://forum-a.example.net/posts.json", { title: "Hi" }, "required property 'raw'"],
  ["https://api.resend.com/emails", { to: "a@example.com" }, "required property 'from'"],
])(
  "the providers' descriptions find fault with a wrong request to %s",
  async (url, json, fault) => {
    const headers = new Headers({ "content-type": "application/json" });
    const request = {
      method: "POST",
      url: new URL(url),
      headers,
      body: Buffer.from(JSON.stringify(json)),
    };
    expect(await departuresOf(request)).toContainEqual(expect.stringContaining(fault));
  },
);
