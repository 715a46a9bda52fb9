import { decode } from "nostr-tools/nip19";
import type { Brief } from "../../content/ai/brief.ts";
import type { Copy } from "../../content/message/copy.ts";
import { spansOf } from "../../content/message/spans.ts";
import { codePointLength } from "../../content/text/fit.ts";
import type { MessageContext } from "../../contracts/Integration.ts";
import type { InReplyTo } from "../../contracts/rich.ts";

export const NOTE_KIND = 1;

const MARKS = {
  hashtag: /(?<![^\s(])#(?=\p{N}*\p{L})[\p{L}\p{M}\p{N}_]+/u,
  mention: /nostr:npub1[a-z\d]{58}/,
};
/** Clients show these as a person or a note, with or without `nostr:` before them. */
const CODE = /\b(npub|nprofile|nevent|note|naddr)(?=1[a-z\d]{20})/gi;
/** JSON libraries differ on how to write these, and with that on the note's id. */
const CONTROLS = /[^\P{Cc}\n\t]/gu;

export const BRIEF: Brief = {
  // Relays set limits of their own, of which few are lower.
  format: {
    limit: 2000,
    measure: codePointLength,
    escape: (text) => text.replace(CODE, "$1\u2060"),
    typed: (text) => text,
  },
  guidance:
    "This is a note on Nostr, in plain text. Be direct and personal, without sales talk. End with up to three hashtags, which is how people find notes there.",
  defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}\n\n{{ hashtags }}",
};

/** A note that has yet to be dated and signed. A picture is an address on a line of its own. */
export function noteOf(
  { text }: Copy,
  ctx: MessageContext,
): { kind: number; content: string; tags: string[][] } {
  const { image, images = image ? [image] : [] } = ctx.post;
  const marked = spansOf(text, ctx, MARKS).flatMap(({ kind, text }) => {
    if (kind === "hashtag") return [["t", text.slice(1).toLowerCase()]];
    return kind === "mention" ? mentionOf(text) : [];
  });
  const described = images.flatMap(({ url, alt }) =>
    alt ? [["imeta", `url ${url}`, `alt ${alt}`]] : [],
  );
  const plain = (each: string): string => each.replace(CONTROLS, "").toWellFormed();
  return {
    kind: NOTE_KIND,
    content: plain([text, ...images.map(({ url }) => url)].join("\n\n")),
    tags: [...marked, ...described].map((tag) => tag.map(plain)),
  };
}

/** As NIP-10 marks them. A direct reply names only the root. */
export function replyTags({ root, parent }: InReplyTo): string[][] {
  return [["e", root, "", "root"], ...(parent === root ? [] : [["e", parent, "", "reply"]])];
}

function mentionOf(code: string): string[][] {
  try {
    return [["p", String(decode(code.replace("nostr:", "")).data)]];
  } catch {
    // A mistyped key names nobody.
    return [];
  }
}
