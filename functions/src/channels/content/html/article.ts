// A whole post as HTML that is safe to show in a mail program or a forum.

import { createRequire } from "node:module";
import { escapeUTF8 } from "entities";
import type SanitizeHtml from "sanitize-html";
import type { Attributes, IOptions, Tag } from "sanitize-html";
import { lazy } from "../../../platform/lazy.ts";
import { bodyImageOf } from "./body-image.ts";
import { embedAt, sourceOf } from "./body-video.ts";
import { emojiOf, isHidden } from "./elements.ts";
import { openHtml } from "./html-to-text.ts";
import { MAX_HTML_DEPTH } from "./runs.ts";

// Only a site that sends whole posts should pay for loading it.
const sanitize = lazy((): typeof SanitizeHtml => createRequire(import.meta.url)("sanitize-html"));

const BLOCKS = "p div h2 h3 h4 h5 h6 ul ol li dl dt dd blockquote pre hr figure figcaption table";
const OTHERS =
  "caption thead tbody tfoot tr th td a img br strong b em i u s del code sub sup cite";
const DROPPED =
  "script style template noscript textarea select option svg object canvas dialog form button nav title";
const HAS_BLOCKS = /<(p|div)[\s>]/i;
const AS_DIV = /^(section|article|header|footer|aside|details|summary|address|main)$/;
/** What plugins add to a post's page. */
const PAGE_FURNITURE = /(^|\s)(sharedaddy|jp-relatedposts|adsbygoogle|wp-block-social-links)(\s|$)/;
const GONE: Tag = { tagName: "template", attribs: {} };

const ALLOWED: IOptions = {
  allowedTags: `${BLOCKS} ${OTHERS}`.split(" "),
  nonTextTags: DROPPED.split(" "),
  allowedAttributes: {
    a: ["href"],
    img: ["src", "alt"],
    ol: ["start"],
    td: ["colspan", "rowspan"],
    th: ["colspan", "rowspan"],
  },
  allowedSchemes: ["http", "https", "mailto", "tel"],
  allowedSchemesByTag: { img: ["http", "https"] },
  allowProtocolRelative: false,
};

/** What a logged-out reader sees, with every address in full. Undefined if it is nested too deeply to read. */
export function articleOf(content: string, postUrl: string, maxBytes: number): string | undefined {
  const open = openHtml(content);
  let depth = 0;
  try {
    const html = sanitize()(HAS_BLOCKS.test(open) ? open : inParagraphs(open), {
      ...ALLOWED,
      transformTags: { "*": (name, attributes) => asShown(name, attributes, postUrl) },
      exclusiveFilter: ({ tag, attribs }) => tag === "img" && !attribs.src,
      onOpenTag() {
        if (++depth > MAX_HTML_DEPTH) throw new RangeError("too deep");
      },
      onCloseTag: () => void depth--,
    });
    const tidy = html
      .replace(/<p>\s*<\/p>/g, "")
      .toWellFormed()
      .trim();
    return cutArticle(tidy, maxBytes, Buffer.byteLength) || undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** For a post of which only the text was kept. */
export function articleOfText(text: string): string | undefined {
  return text ? inParagraphs(escapeUTF8(text)) : undefined;
}

/** An article that is too long ends at the end of an element, or else between words, with an ellipsis. */
export function cutArticle(html: string, limit: number, measure: (html: string) => number): string {
  let kept = html;
  for (let end = html.length; end > 0 && measure(kept) > limit; ) {
    const wanted = Math.floor(end * Math.min(limit / measure(kept), 0.98));
    const near = [html.lastIndexOf("</", wanted), html.lastIndexOf(" ", wanted)];
    end = near.find((at) => at > wanted / 2) ?? wanted;
    const start = html
      .slice(0, end)
      .replace(/<[^>]*$/, "")
      .toWellFormed();
    kept = `${sanitize()(start, ALLOWED)}<p>…</p>`;
  }
  return kept;
}

interface Escapes {
  text(text: string): string;
  url(url: string): string;
}

/** Has a channel disarm an article's words and addresses. Sanitised HTML has `<` and `"` only as markup. */
export function escapeArticle(html: string, { text, url }: Escapes): string {
  const inTag = (tag: string): string =>
    tag.replace(
      / (href|src|alt)="([^"]*)"/g,
      (_, name: string, value: string) => ` ${name}="${name === "alt" ? text(value) : url(value)}"`,
    );
  return html.replace(/<[^>]*>|[^<]+/g, (piece) =>
    piece.startsWith("<") ? inTag(piece) : text(piece),
  );
}

/** As the classic editor stores them: a blank line for a paragraph. */
function inParagraphs(html: string): string {
  return html
    .split(/(<pre[\s>][\s\S]*?(?:<\/pre>|$))|\n\s*\n/i)
    .filter((piece) => piece?.trim())
    .map((piece) =>
      /^\s*<\/?(h\d|[uod]l|li|table|t[rdh]|blockquote|pre|figure)\b/i.test(piece)
        ? piece
        : `<p>${piece.trim().replace(/(?<!<br ?\/?>)\n(?![^<>]{0,2000}>)/gi, "<br />")}</p>`,
    )
    .join("");
}

function asShown(name: string, attributes: Attributes, postUrl: string): Tag {
  const inFull = (address = ""): string => (address && URL.parse(address, postUrl)?.href) || "";
  if (isHidden(attributes) || PAGE_FURNITURE.test(attributes.class ?? "")) return GONE;
  if (name === "a") return { tagName: name, attribs: { href: inFull(attributes.href) } };
  if (name === "img") {
    const emoji = emojiOf(name, attributes);
    if (emoji) return { tagName: "span", attribs: {}, text: emoji };
    const { url, alt = "" } = bodyImageOf(attributes) ?? {};
    return { tagName: name, attribs: { src: inFull(url), alt } };
  }
  // Neither a mail program nor a forum plays these, so they become links.
  if (["iframe", "video", "audio"].includes(name)) {
    const source = inFull(sourceOf(attributes)) || postUrl;
    const href = embedAt(source)?.page ?? source;
    return href.startsWith("http") ? { tagName: "a", attribs: { href }, text: href } : GONE;
  }
  const tagName = name === "h1" ? "h2" : AS_DIV.test(name) ? "div" : name;
  return { tagName, attribs: attributes };
}
