import MarkdownIt from "markdown-it";
import { htmlToLine } from "../../functions/src/channels/content/html/html-to-text.ts";
import type { Part } from "./host.ts";

const parser = new MarkdownIt({ html: true, linkify: true });

/** Markdown as a reader sees it, and the handles in its plain text. Tags and formatting marks vanish. */
export function readMarkdown(source: string): { parts: Part[]; mentions: string[] } {
  const tokens = parser.parse(source, {});
  const mentions: string[] = [];
  const parts = tokens.flatMap(({ type, content, children }, index): Part[] => {
    if (type === "html_block")
      return [{ kind: "html", html: content.trim(), text: htmlToLine(content) }];
    if (!children) return [];
    const lines: { text: string; url?: string }[] = [{ text: "" }];
    let isInLink = false;
    for (const token of children) {
      const line = lines.at(-1) ?? { text: "" };
      if (token.type.endsWith("break")) lines.push({ text: "" });
      if (token.type.startsWith("link_")) isInLink = token.type === "link_open";
      if (token.type === "link_open") line.url ??= String(token.attrGet("href"));
      if (token.type === "text" || token.type === "code_inline") line.text += token.content;
      if (token.type === "text" && !isInLink)
        mentions.push(...(token.content.match(/(?<![\p{L}\p{N}])@[\w.-]*\w/gu) ?? []));
    }
    const kind = tokens[index - 1]?.type === "heading_open" ? "heading" : "text";
    return lines.map((line) => ({ kind, ...line }));
  });
  return { parts, mentions };
}
