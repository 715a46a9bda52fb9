import { z } from "zod";

const POST_EVENT_TYPES = [
  "post.published",
  "post.awaiting_review",
  "post.updated",
  "post.unpublished",
] as const;

export type PostEventType = (typeof POST_EVENT_TYPES)[number];

/** Those that Crier raises itself. */
const OWN_EVENT_TYPES = ["connection.test", "approval.requested", "alert.raised"] as const;

/** The message that carries a period's posts. */
export const DIGEST = "post.digest";

export type BuiltInEventType = PostEventType | typeof DIGEST | (typeof OWN_EVENT_TYPES)[number];

/** What a delivery is about. Any type that is not built in is a site's own, such as `form.submitted`. */
export type EventType = BuiltInEventType | (string & {});

export function isOwnEvent(type: EventType): boolean {
  return OWN_EVENT_TYPES.some((own) => own === type);
}

export function isCustomEvent(type: EventType): boolean {
  return !type.startsWith("post.") && !isOwnEvent(type);
}

/** A type that a site may send. */
export const SentEventType = z
  .string()
  .max(100)
  .toLowerCase()
  .refine(
    (type) =>
      POST_EVENT_TYPES.some((known) => known === type) ||
      (isCustomEvent(type) && /^[a-z][\w-]*(\.[\w-]+)+$/.test(type)),
    `must be one of ${POST_EVENT_TYPES.join(", ")}, or a dotted name of your own such as form.submitted.`,
  );

/** A note is a share that is about no post. What stands for its post has no address, and no words of its own. */
export function isNote(postId: string | undefined): boolean {
  return /^note_[0-9a-f]{32}$/.test(postId ?? "");
}

export interface PostImage {
  url: string;
  alt: string;
  /** It is in the post's body, and may yet prove to be an icon. */
  isFromBody?: true;
}

/** An MP4 file of the site's own, as opposed to an embedded player. */
export interface PostVideo {
  url: string;
  alt: string;
  poster?: string;
}

export type PictureChoice =
  | { use: "image"; url: string; alt: string }
  /** The post's own image, with other alternative text. */
  | { use: "own"; alt: string }
  | { use: "gallery"; images: PostImage[] }
  | { use: "card"; alt: string }
  | { use: "none" };

/** A post as a reader sees it. All text is plain: no markup and no entities. */
export interface AdaptablePost {
  id: string;
  title: string;
  /** Empty only for a note, and for a post that has never been public. */
  url: string;
  editUrl?: string;
  excerpt: string;
  /** The body has nothing to quote, as in a gallery, so the excerpt stays empty. */
  hasNoProse?: true;
  body: string;
  /** A BCP 47 tag, such as `en-US`. */
  locale?: string;
  postType: string;
  author?: string;
  categories: string[];
  tags: string[];
  keywords: string[];
  /** The names of its terms in any other taxonomy, by that taxonomy's name. */
  terms?: Record<string, string[]>;
  /** For rules: the terms above its own, under `categories` or a taxonomy's name. */
  parentTerms?: Record<string, string[]>;
  persona?: string;
  /** ISO 8601, in UTC. */
  publishedAt?: string;
  /** The featured image, or else the first picture in the body. */
  image?: PostImage;
  /** Its pictures in order. A message's post has them only if they are to go as a gallery. */
  images?: PostImage[];
  /** A message's post has it only if it is to go. */
  video?: PostVideo;
  /** The body as sanitised HTML. A message's post has it only if the whole post is to go. */
  html?: string;
  /** By connection id, what an editor chose in place of `image`. A message's post has none. */
  pictures?: Record<string, PictureChoice>;
  /** Only on a message's post: the editor chose another picture, a title card, or none. */
  pictureChoice?: PictureChoice;
  /** Only where this stands for a digest: its posts, oldest first. */
  entries?: { title: string; url: string }[];
  /** Only where this stands for a custom event: its data. Read it with `dataOf`. */
  dataJson?: string;
}
