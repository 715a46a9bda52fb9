// What an element of a post is to its reader.

type Attributes = Record<string, string | undefined>;

const words = (list: string): Set<string> => new Set(list.split(" "));
const anyClass = (pattern: string): RegExp => new RegExp(`(?:^|\\s)(?:${pattern})(?:\\s|$)`, "i");

/** Struck words are seen, but to quote them as plain text would say the opposite. */
const UNREAD = words(
  "script style template noscript iframe object svg audio video canvas select textarea dialog del s strike rt rp annotation",
);
const HIDDEN_CLASS = anyClass("screen-reader-text|sr-only|visually-?hidden|elementor-screen-only");
const HIDDEN_STYLE = /display\s*:\s*none|visibility\s*:\s*hidden/i;
const FOOTNOTE_CLASS = /\bfn\b|footnote|\breference\b/i;

const FURNITURE = words(
  "h1 h2 h3 h4 h5 h6 summary figure figcaption table pre form fieldset button label nav aside footer address",
);
const FURNITURE_CLASS = anyClass(
  [
    "wp-block-(?:buttons?|file|embed|gallery|code|search|categories|archives|latest-\\w+|calendar|tag-cloud|rss)",
    "wp-block-(?:social-links|footnotes|navigation|query|table-of-contents|page-list|loginout|post-(?!content)[\\w-]+)",
    "[\\w-]*(?:caption|caption-text|breadcrumbs?|-toc|table-of-contents)|toc|toc_container|ez-toc-container",
    "gallery|btn|button|[\\w-]+-button|more-link|link-more|read-?more|moretag|footnotes|twitter-tweet|instagram-media|tiktok-embed",
    "sharedaddy|jp-relatedposts|wpcf7|wpforms-container|gform_wrapper|widget_(?!text|sow-editor)[\\w-]+",
  ].join("|"),
);

const BLOCKS = words(
  "address article aside blockquote dd details div dl dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr main nav ol p pre section summary table ul",
);
const LINES = words("br li tr caption legend");
const CELLS = words("td th img input button");

/** A visitor does not see it at all. */
export function isHidden(attributes: Attributes): boolean {
  const { class: classes = "", style = "" } = attributes;
  return "hidden" in attributes || HIDDEN_CLASS.test(classes) || HIDDEN_STYLE.test(style);
}

export function isUnread(name: string, attributes: Attributes): boolean {
  const { class: classes = "", style = "" } = attributes;
  const isFootnoteMark =
    name === "sup" && ("data-fn" in attributes || FOOTNOTE_CLASS.test(classes));
  return UNREAD.has(name) || isFootnoteMark || isHidden(attributes) || /line-through/i.test(style);
}

/** Part of the page, but not of what its author is saying. */
export function isFurniture(name: string, attributes: Attributes, parent?: string): boolean {
  const { class: classes = "", role = "" } = attributes;
  if (name === "pre" && classes.includes("wp-block-verse")) return false;
  return (
    FURNITURE.has(name) ||
    (name === "details" && !("open" in attributes)) ||
    (name === "cite" && parent === "blockquote") ||
    ["navigation", "button", "heading", "search"].includes(role) ||
    FURNITURE_CLASS.test(classes)
  );
}

/** WordPress draws an emoji as an image for some readers. */
export function emojiOf(
  name: string,
  { class: classes = "", alt }: Attributes,
): string | undefined {
  return name === "img" && /\b(wp-smiley|emoji)\b/.test(classes) ? alt : undefined;
}

/** The white space that an element puts before itself, or after. */
export function spaceOf(name: string, side: "before" | "after"): string {
  if (BLOCKS.has(name)) return "\n\n";
  if (LINES.has(name)) return side === "before" ? "\n" : "";
  return CELLS.has(name) ? " " : "";
}

const PLAIN = "0123456789+-−=()n";
const RAISED = { sup: "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾ⁿ", sub: "₀₁₂₃₄₅₆₇₈₉₊₋₋₌₍₎ₙ" };

/** Raised or lowered text, written so that 10³ does not become 103. The letters of 1st stay as they are. */
export function inScript(text: string, script: "sup" | "sub"): string {
  if (script === "sup" && /^\s*\[\w{1,3}\]\s*$/.test(text)) return "";
  if (script === "sup" && text === "TM") return "™";
  if (/^[\d\s+\-−=()n]+$/.test(text))
    return text.replace(/\S/g, (sign) => RAISED[script].charAt(PLAIN.indexOf(sign)));
  return /^[-−]?\d/.test(text) ? (script === "sup" ? "^" : "_") + text : text;
}
