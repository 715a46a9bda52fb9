// A message as its reader sees it. Previews and the local inbox are drawn from this alone.

export const LAYOUTS = [
  "chat",
  "bubble",
  "feed",
  "photo",
  "push",
  "mail",
  "forum",
  "record",
] as const;

/** How a channel draws its messages. */
export interface Look {
  layout: (typeof LAYOUTS)[number];
  /** CSS colours: of its links, behind a message, and of its text. */
  accent: string;
  paper?: string;
  ink?: string;
}

export const LINE_KINDS = ["label", "heading", "text", "note"] as const;

/** A piece of a message, after the provider has read the markup. */
export type Part =
  | { kind: (typeof LINE_KINDS)[number]; text: string; url?: string }
  /** `text` is the alternative text, and is absent where the provider takes none. */
  | { kind: "image"; url: string; text?: string }
  /** A link's card, with the image before it if there is one. Without `text`, the provider reads the page. */
  | { kind: "card"; url: string; text: string; description?: string }
  | { kind: "video"; url: string; text?: string; poster?: string }
  /** A further post of a thread, or a first comment. */
  | { kind: "reply"; text: string }
  | { kind: "html"; html: string; text: string };
