import { Parser } from "htmlparser2";
import { removeGatedSections } from "./gated.ts";
import { removeShortcodes } from "./shortcodes.ts";

const words = (list: string): Set<string> => new Set(list.split(" "));
const UNSEEN = words(
  "script style template noscript iframe object svg audio video select textarea",
);
const BLOCKS = words(
  "address article aside blockquote dd details div dl dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr main nav ol p pre section summary table ul",
);
const LINES = words("br li tr caption legend");
const CELLS = words("td th img input button");
const SET_APART = words("cite label");

/** Far more than any channel shows. Parsing stops here, so that time does not grow with a post. */
export const MAX_HTML_LENGTH = 400_000;
/** The parser's time grows with the square of the depth, and no real post comes near this. */
export const MAX_HTML_DEPTH = 300;
const BARE_URL = /^https?:\/\/[!-~]+$/i;
const INVISIBLE = /[^\P{Cc}\s]|[\uFEFF\u00AD]/gu;

/** A post's body or excerpt as a reader sees it, with a blank line between paragraphs. */
export function htmlToText(html: string): string {
  const readable = removeShortcodes(removeGatedSections(html, MAX_HTML_LENGTH));
  return visibleText(readable, MAX_HTML_LENGTH)
    .split("\n")
    .map(oneLine)
    .filter((line) => !BARE_URL.test(line))
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
}

/** A title or a name. WordPress runs no shortcodes in these, so their brackets all stay. */
export function htmlToLine(html: string, maxHtmlLength: number = MAX_HTML_LENGTH): string {
  return oneLine(visibleText(html, maxHtmlLength));
}

/** Text that is not HTML, such as an editor's own words, without its control characters. */
export function plainText(text: string): string {
  return text.replace(INVISIBLE, "").replace(/\r\n?/g, "\n").trim();
}

export function oneLine(text: string): string {
  return plainText(text).replace(/\s+/g, " ");
}

function visibleText(html: string, maxLength: number): string {
  let text = "";
  let lastChunk = "";
  const unseenAncestors: boolean[] = [];
  const isUnseen = (): boolean => unseenAncestors.at(-1) ?? false;
  const parser = new Parser({
    onopentag(name, attributes) {
      if (unseenAncestors.length >= MAX_HTML_DEPTH) parser.pause();
      const followsWord = SET_APART.has(name) && /[\p{L}.!?]/u.test(lastChunk.at(-1) ?? "");
      text += LINES.has(name) ? "\n" : followsWord ? " " : separator(name);
      unseenAncestors.push(isUnseen() || UNSEEN.has(name) || "hidden" in attributes);
    },
    onclosetag(name) {
      unseenAncestors.pop();
      text += separator(name);
    },
    ontext(chunk) {
      lastChunk = chunk;
      if (!isUnseen()) text += chunk;
    },
    oncomment(comment) {
      if (/^\s*(\/?wp:|more|nextpage)/.test(comment)) text += "\n";
    },
  });
  parser.end(keepStrayLessThan(html, maxLength));
  return text.toWellFormed();
}

function separator(tag: string): string {
  if (BLOCKS.has(tag)) return "\n\n";
  return CELLS.has(tag) ? " " : "";
}

// In `if a<b` a parser sees a tag that never ends, and drops the rest.
function keepStrayLessThan(html: string, maxLength: number): string {
  const tail = html.lastIndexOf(">") + 1;
  const start = html.slice(0, maxLength);
  return start.slice(0, tail) + start.slice(tail).replace(/<(?!!--)/g, "&lt;");
}
