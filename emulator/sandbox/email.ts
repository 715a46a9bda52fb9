import { Parser } from "htmlparser2";
import type { Part } from "./host.ts";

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
