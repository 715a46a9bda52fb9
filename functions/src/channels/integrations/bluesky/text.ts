import { domainToUnicode } from "node:url";
import type { Brief } from "../../content/ai/brief.ts";
import { type Marks, type Span, spansOf } from "../../content/message/spans.ts";
import { graphemeLength } from "../../content/text/fit.ts";
import type { MessageContext } from "../../contracts/Integration.ts";

const MAX_GRAPHEMES = 300;
const MAX_BYTES = 3000;
const TAG_LIMIT = { graphemes: 64, bytes: 640 };
const SHORT_LINK_LENGTH = 25;

/** Bluesky's apps end a tag only at a space or an unseen character, and then drop its last punctuation. */
const TAG_END = "\\s\\u00AD\\u2060\\u200A-\\u200D\\u20E2";
const MARKS: Marks = {
  hashtag: new RegExp(
    `(?<!\\S)[#＃](?!\\uFE0F)(?=[\\d\\p{P}]*[^\\d\\p{P}${TAG_END}])[^${TAG_END}]*[^\\p{P}${TAG_END}]`,
    "u",
  ),
  mention: /(?<![\w@/.])@(?:[a-z\d-]+\.)+[a-z][a-z\d-]*(?![\w@-])/iu,
};

export interface RichText {
  text: string;
  facets: { index: { byteStart: number; byteEnd: number }; features: object[] }[];
}

/** By handle with its @, the accounts that a text mentions. */
export type Dids = Map<string, string>;

export function briefFor(ctx: MessageContext): Brief {
  return {
    format: {
      limit: MAX_GRAPHEMES,
      measure: (text) => lengthOf(richTextOf(text, ctx).text),
      // Text is inert there: only a facet links or mentions.
      escape: (text) => text,
      shown: (text) => richTextOf(text, ctx).text,
    },
    hasCard: true,
    guidance: `This is for Bluesky. Write one or two casual, direct sentences, with at most two hashtags. A card below shows the post's title. A long link counts as about ${SHORT_LINK_LENGTH} characters.`,
    defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}",
  };
}

export function handlesIn(text: string, ctx: MessageContext): string[] {
  const mentions = spansOf(text, ctx, MARKS).filter(({ kind }) => kind === "mention");
  return [...new Set(mentions.map((span) => span.text))];
}

/** Adds a facet for each link, hashtag and mention. Links count in full, so are shown short if need be. */
export function richTextOf(text: string, ctx: MessageContext, dids: Dids = new Map()): RichText {
  const isTooLong = lengthOf(text) > MAX_GRAPHEMES;
  const rich: RichText = { text: "", facets: [] };
  for (const span of spansOf(text, ctx, MARKS)) {
    const byteStart = Buffer.byteLength(rich.text);
    rich.text += span.kind === "link" && isTooLong ? shortLink(span.text) : span.text;
    const feature = featureOf(span, dids);
    if (!feature) continue;
    const byteEnd = Buffer.byteLength(rich.text);
    rich.facets.push({ index: { byteStart, byteEnd }, features: [feature] });
  }
  return rich;
}

/** Both limits on one scale. Only text that is dense with emoji meets the one in bytes first. */
function lengthOf(text: string): number {
  const byBytes = Math.ceil((Buffer.byteLength(text) * MAX_GRAPHEMES) / MAX_BYTES);
  return Math.max(graphemeLength(text), byBytes);
}

function featureOf({ kind, text }: Span, dids: Dids): object | undefined {
  if (kind === "link") return { $type: "app.bsky.richtext.facet#link", uri: text };
  const did = kind === "mention" && dids.get(text);
  if (did) return { $type: "app.bsky.richtext.facet#mention", did };
  const tag = text.slice(1);
  const isTag =
    kind === "hashtag" &&
    graphemeLength(tag) <= TAG_LIMIT.graphemes &&
    Buffer.byteLength(tag) <= TAG_LIMIT.bytes;
  return isTag ? { $type: "app.bsky.richtext.facet#tag", tag } : undefined;
}

/** The host stays whole: Bluesky warns its readers of a link whose text names another. */
function shortLink(link: string): string {
  const url = new URL(link);
  const host = url.host.replace(url.hostname, domainToUnicode);
  const whole = [...(host + legible(url.pathname + url.search + url.hash))];
  const room = Math.max(SHORT_LINK_LENGTH, host.length + 2);
  return whole.length <= room ? whole.join("") : `${whole.slice(0, room - 1).join("")}…`;
}

/** As a browser's address bar shows it: letters decoded, and spaces and unseen characters not. */
function legible(path: string): string {
  return path.replace(/(%[89a-f][\da-f])+/gi, (encoded) => {
    const text = Buffer.from(encoded.replaceAll("%", ""), "hex").toString();
    return /[\p{C}\p{Z}\uFFFD]/u.test(text) ? encoded : text;
  });
}
