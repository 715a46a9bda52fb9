// The one drawing of a message, for the plugin's previews and the local inbox. `message.css` styles it.

import type { Look, Part } from "../../functions/src/channels/contracts/message.ts";

const PLAIN: Look = { layout: "record", accent: "#135e96" };
const LINK_OR_TAG = /(https?:\/\/\S+|(?<=^|\s)#[\p{L}\p{N}_]+)/u;
/** An email is shown in a frame that runs no script. */
const FRAME = "allow-same-origin";

/**
 * For a forum's HTML, which has no styles of its own. They are attributes, since the console's policy
 * allows no style element, and a browser ignores each where the tag has one already.
 */
const withPlainStyles = (html: string): string =>
  `${html.replace(/<img\b[^>]*/g, '$& style="max-width:100%"')}<body style="font:17px/1.5 sans-serif">`;

/** Any JSX library's `createElement`. */
type Create<Node> = (tag: string, props: object, ...children: (Node | string)[]) => Node;

interface Drawing {
  parts: Part[];
  look?: Look;
  /** Where the page may load a picture from. */
  pictureAt(url: string): string;
  /** What a screen reader calls an email's frame. */
  frameTitle: string;
  /** And a video that has no description. */
  videoLabel?: string;
}

export function drawMessage<Node>(create: Create<Node>, drawing: Drawing): Node {
  const { parts, look = PLAIN, pictureAt, frameTitle, videoLabel = "Video" } = drawing;
  const { layout, accent, paper = "#fff", ink = "#1d2327" } = look;

  function draw(part: Part): Node {
    const className = `crier-message__${part.kind}`;
    if (part.kind === "image")
      return create("img", { className, src: pictureAt(part.url), alt: part.text ?? "" });
    if (part.kind === "video") {
      const poster = part.poster ? [create("img", { src: pictureAt(part.poster), alt: "" })] : [];
      return create(
        "div",
        { className, role: "img", "aria-label": part.text || videoLabel },
        ...poster,
      );
    }
    if (part.kind === "html") {
      const srcDoc = part.html.replace(/(?<= src=")[^"]+/g, (url) =>
        pictureAt(url.replaceAll("&amp;", "&")).replaceAll("&", "&amp;"),
      );
      return create("iframe", {
        className,
        title: frameTitle,
        sandbox: FRAME,
        srcDoc: withPlainStyles(srcDoc),
      });
    }
    if (part.kind === "card") {
      const lines = [part.text || part.url, part.description, part.url.split("/")[2]];
      const rows = lines.flatMap((text) => (text ? [create("span", {}, text)] : []));
      return create("p", { className, dir: "auto" }, ...rows);
    }
    const isLink = "url" in part && part.url;
    const pieces = part.text
      .split(LINK_OR_TAG)
      .map((text, index) => (index % 2 || (isLink && text) ? create("span", {}, text) : text));
    return create("p", { className, dir: "auto" }, ...pieces);
  }

  /** Pictures that follow one another share a grid. */
  function drawAll(all: Part[]): Node[] {
    const runs: Part[][] = [];
    for (const [index, part] of all.entries()) {
      if (part.kind === "image" && all[index - 1]?.kind === "image") runs.at(-1)?.push(part);
      else runs.push([part]);
    }
    // A carousel scrolls, and so must be reachable by keyboard.
    const gallery = {
      className: "crier-message__gallery",
      ...(layout === "photo" && { tabIndex: 0 }),
    };
    return runs.flatMap((run) =>
      run.length > 1 ? [create("div", gallery, ...run.map(draw))] : run.map(draw),
    );
  }

  const style = { "--accent": accent, "--paper": paper, "--ink": ink };
  const message = (own: Part[]): Node =>
    create(
      "div",
      { className: `crier-message crier-message--${layout}`, style },
      create("div", { className: "crier-message__body" }, ...drawAll(own)),
    );
  const replies = parts.filter(({ kind }) => kind === "reply");
  const post = message(parts.filter(({ kind }) => kind !== "reply"));
  if (replies.length === 0) return post;
  return create(
    "div",
    { className: "crier-thread" },
    post,
    ...replies.map((reply) => message([reply])),
  );
}
