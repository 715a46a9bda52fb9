import { Parser } from "htmlparser2";
import { type BodyImage, bodyImageOf, holdsNoPicture } from "./body-image.ts";
import { type BodyVideo, bodyVideoOf, mp4In } from "./body-video.ts";
import { emojiOf, inScript, isFurniture, isUnread, spaceOf } from "./elements.ts";

/** Far more than any channel shows. Parsing stops here, so that time does not grow with a post. */
export const MAX_HTML_LENGTH = 400_000;
/** The parser's time grows with the square of the depth, and no real post comes near this. */
export const MAX_HTML_DEPTH = 300;

/** What the elements round a piece of text make of it. */
export interface Setting {
  element?: string;
  isUnread?: boolean;
  isFurniture?: boolean;
  holdsNoPicture?: boolean;
  isLinkOrCode?: boolean;
  isBold?: boolean;
  /** Where the link that it is in leads. */
  href?: string;
  /** Inside a link to a place on the same page. */
  isJump?: boolean;
  script?: "sup" | "sub";
  /** Of a `<video>`, for its sources to complete. */
  video?: BodyVideo;
}

/** A piece of a post's text, or the white space that an element stands for. */
export interface Run {
  text: string;
  /** As it is in the source. */
  source: string;
  setting: Setting;
  /** `item` begins a list item, and `more` ends the teaser. */
  mark?: "item" | "more";
  image?: BodyImage;
  video?: BodyVideo;
}

/** Parses a post, once for all that is made of it. */
export function runsOf(html: string, maxLength: number = MAX_HTML_LENGTH): Run[] {
  const runs: Run[] = [];
  const settings: Setting[] = [];
  const current = (): Setting => settings.at(-1) ?? {};
  const add = (text: string, mark?: Run["mark"]): void => {
    if (text || mark) runs.push({ text, source: "", setting: current(), mark });
  };
  const parser = new Parser({
    onopentag(name, attributes) {
      if (settings.length >= MAX_HTML_DEPTH) parser.pause();
      const followsWord = /[\p{L}.!?]/u.test(runs.at(-1)?.text.at(-1) ?? "");
      const emoji = emojiOf(name, attributes);
      const gap = followsWord && ["cite", "label"].includes(name) ? " " : spaceOf(name, "before");
      const isMore = /^more-\d+$/.test(attributes.id ?? "");
      add(emoji ?? gap, isMore ? "more" : name === "li" ? "item" : undefined);
      const outer = current();
      const video = outer.holdsNoPicture ? undefined : bodyVideoOf(name, attributes);
      if (video) runs.push({ text: "", source: "", setting: outer, video });
      if (name === "source" && outer.video) outer.video.url ??= mp4In(attributes);
      const setting = within(outer, name, attributes, video);
      settings.push(setting);
      const image = name === "img" && !setting.holdsNoPicture && bodyImageOf(attributes);
      if (image) runs.push({ text: "", source: "", setting, image });
    },
    onclosetag(name) {
      settings.pop();
      if (name !== "img") add(spaceOf(name, "after"));
    },
    ontext(source) {
      const setting = current();
      const text = setting.script ? inScript(source, setting.script) : source;
      runs.push({ text, source, setting });
    },
    oncomment(comment) {
      if (/^\s*(wp:)?(more|nextpage)\b/.test(comment)) add("\n", "more");
      else if (/^\s*\/?wp:/.test(comment)) add("\n");
    },
  });
  parser.end(keepStrayLessThan(html, maxLength));
  return runs;
}

function within(
  outer: Setting,
  name: string,
  attributes: Record<string, string>,
  video: BodyVideo | undefined,
): Setting {
  const isJump = outer.isJump || (name === "a" && /^#|#(fn|footnote)/.test(attributes.href ?? ""));
  const script = name === "sup" || name === "sub" ? name : outer.script;
  return {
    ...{ element: name, isJump, script, video },
    isUnread: outer.isUnread || isUnread(name, attributes) || (isJump && script === "sup"),
    isFurniture: outer.isFurniture || isFurniture(name, attributes, outer.element),
    holdsNoPicture: outer.holdsNoPicture || holdsNoPicture(name, attributes),
    isLinkOrCode: outer.isLinkOrCode || name === "code" || (name === "a" && "href" in attributes),
    href: name === "a" ? attributes.href : outer.href,
    isBold: outer.isBold || name === "strong" || name === "b",
  };
}

// In `if a<b` a parser sees a tag that never ends, and drops the rest. That is right only for a
// tag that the sender has cut short.
function keepStrayLessThan(html: string, maxLength: number): string {
  const tail = html.lastIndexOf(">") + 1;
  const start = html.slice(0, maxLength);
  return (
    start.slice(0, tail) + start.slice(tail).replace(/<(?!!--|\w{1,20}\s+[\w-]{1,40}=)/g, "&lt;")
  );
}
