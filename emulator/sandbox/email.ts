import { Parser } from "htmlparser2";
import type { Part, World } from "./host.ts";

/** An email as a mail client shows it: the subject, then the HTML part if there is one. */
export function emailParts(email: { subject?: string; html?: string; text?: string }): Part[] {
  const { subject = "", html, text = "" } = email;
  return [
    { kind: "heading", text: subject },
    html ? { kind: "html", html, text: visibleText(html) } : { kind: "text", text },
  ];
}

function visibleText(html: string): string {
  let text = "";
  new Parser({
    onopentagname(name) {
      if (name === "body") text = "";
    },
    ontext(run) {
      text += run;
    },
  }).end(html);
  return text.replace(/\n+/g, "\n").trim();
}

/** The frame that a provider's default template puts round a body. */
export function framed(body: string): string {
  return `<body style="margin:0;padding:32px;background:#fff;font:17px/1.6 system-ui,sans-serif;color:#222">${body}<hr style="margin:32px 0 12px;border:0;border-top:1px solid #ddd"><a href="https://example.com/unsubscribe" style="font-size:13px;color:#666">Unsubscribe</a></body>`;
}

/** Made-up subscribers open every campaign this often. */
export const OPENS = 120;

/** Forgets a campaign, and takes its draft out of the inbox. */
export function discardDraft(world: World, key: string, subject: string): void {
  world.state.delete(key);
  for (const message of world.shown())
    if (message.to.startsWith("Draft for") && message.parts[0]?.text === subject)
      world.remove(message);
}
