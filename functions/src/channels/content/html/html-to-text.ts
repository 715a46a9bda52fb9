import { removeGatedSections } from "./gated.ts";
import { MAX_HTML_LENGTH, type Run, runsOf } from "./runs.ts";
import { removeShortcodes } from "./shortcodes.ts";

const BARE_URL = /^https?:\/\/[!-~]+$/i;
const INVISIBLE = /[^\P{Cc}\s]|[\uFEFF\u00AD]/gu;
/** A picture inside the HTML can be longer than all that is parsed. */
const INLINE_FILE = /(?<=["'(=,\s])data:[\w/+.-]{1,50};base64,[\w+/=]+/g;
const CAPTION = /\[(\/?)(?:wp_)?caption(?:\s[^[\]]{0,2000})?\]/gi;

/** A body or an excerpt without its shortcodes, and without what they hide from a logged-out reader. */
export function openHtml(html: string): string {
  const open = removeGatedSections(html.replace(INLINE_FILE, ""), MAX_HTML_LENGTH);
  return removeShortcodes(open.replace(CAPTION, "<$1figure>"));
}

/** All that a logged-out reader is shown of a body or an excerpt. */
export function readRuns(html: string): Run[] {
  return runsOf(openHtml(html)).filter(({ setting }) => !setting.isUnread);
}

/** With a blank line between paragraphs, and without the lines that are only an embed's address. */
export function textOf(runs: Run[]): string {
  return joined(runs)
    .split("\n")
    .map(oneLine)
    .filter((line) => !BARE_URL.test(line))
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim();
}

export function htmlToText(html: string): string {
  return textOf(readRuns(html));
}

/** A title or a name. WordPress runs no shortcodes in these, so their brackets all stay. */
export function htmlToLine(html: string, maxHtmlLength: number = MAX_HTML_LENGTH): string {
  return oneLine(joined(runsOf(html, maxHtmlLength).filter(({ setting }) => !setting.isUnread)));
}

/** Text that is not HTML, such as an editor's own words, without its control characters. */
export function plainText(text: string): string {
  return text.replace(INVISIBLE, "").replace(/\r\n?/g, "\n").trim();
}

export function oneLine(text: string): string {
  return plainText(text).replace(/\s+/g, " ");
}

function joined(runs: Run[]): string {
  return runs
    .map(({ text }) => text)
    .join("")
    .toWellFormed();
}
