import type { Brief } from "../../content/ai/brief.ts";
import { withoutHandles } from "../../content/text/handles.ts";
import { addressIn, LINK } from "../../content/text/links.ts";
import type { MessageContext } from "../../contracts/Integration.ts";

export const LIMIT = 500;
const MAX_LINKS = 5;
const EMOJI = /\p{RGI_Emoji}|\p{Extended_Pictographic}/gv;
const ANY_LINK = new RegExp(`${LINK.source}|\\bwww\\.\\S+`, "giu");

export function briefFor({ post }: MessageContext): Brief {
  return {
    format: {
      limit: LIMIT,
      measure,
      escape: withoutHandles,
      typed: (text) => text,
      finish: (text) => withFewLinks(text, post.url),
    },
    hasCard: true,
    guidance:
      "This is for Threads. Be casual and direct, in one or two sentences, and invite a reply if that comes naturally. Use at most one hashtag. An emoji counts as four characters or more.",
    defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}",
  };
}

/** Threads counts an emoji as its bytes in UTF-8. */
function measure(text: string): number {
  return (text.match(EMOJI) ?? []).reduce(
    (sum, emoji) => sum + Buffer.byteLength(emoji) - emoji.length,
    text.length,
  );
}

/** Threads refuses a sixth link, so each further one gives way, and the post's own never does. */
function withFewLinks(text: string, postUrl: string): string {
  const kept = new Set([postUrl]);
  return text.replace(ANY_LINK, (match) => {
    const address = addressIn(match, postUrl);
    if (kept.size < MAX_LINKS) kept.add(address);
    return kept.has(address) ? match : `…${match.slice(address.length)}`;
  });
}
