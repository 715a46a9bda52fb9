import { z } from "zod";
import { failingAs, OpenObject, textOrNumber, WebAddress } from "../../../platform/input.ts";
import { isRecord } from "../../../platform/json.ts";
import { unpasted } from "../../../platform/pasted.ts";
import { withOtherShapes } from "../../../platform/tidy.ts";
import { SentEventType } from "../../contracts/post.ts";
import { Moment } from "../site/moment.ts";
import { mayBeTold } from "./visibility.ts";
import { fromWordPress, ifByConnection } from "./wordpress-post.ts";

const MAX_CHOICES_BYTES = 64 * 1024;
/** As many as any network shows. */
export const MAX_IMAGES = 30;

const Id = textOrNumber(z.string().min(1).max(256));
export const PostId = Id;
/** A post's text is cut to size later and not refused, so only the size of a request limits it. */
const Text = z.string().max(5 * 1024 * 1024);
const Names = z.array(textOrNumber(Text)).default([]);

/** `example.com/hello` could be a path or a host, so it is refused. */
const PostAddress = z
  .string()
  .max(2000)
  .overwrite(unpasted)
  .refine(
    (text) => /^(https?:\/\/|\.?\/|\?)/i.test(text) && URL.canParse(text, "https://example.com"),
    failingAs("not_an_address", "must be a full address, such as https://example.com/hello."),
  );

const Image = z.preprocess(
  (value) => (typeof value === "string" ? { url: value } : value),
  z.object({ url: Text.optional(), alt: Text.default("") }),
);

const Video = z.preprocess(
  (value) => (typeof value === "string" ? { url: value } : value),
  z.object({
    url: Text.optional().describe("An MP4 file, or the page of an embedded video."),
    poster: Text.optional().describe("The picture that goes where the video cannot."),
    alt: Text.default(""),
  }),
);

/** At most 64 KB of values by connection id. */
function byConnection<T extends z.ZodType>(value: T, what: string): z.ZodRecord<z.ZodString, T> {
  return z
    .record(z.string().regex(/^con_[0-9a-f]{1,60}$/), value, {
      error: (issue) =>
        isRecord(issue.input) || issue.code === "invalid_key"
          ? "must be keyed by connection id."
          : `must be an object that maps connection ids to ${what}.`,
    })
    .refine(
      (values) => Buffer.byteLength(JSON.stringify(values)) <= MAX_CHOICES_BYTES,
      `must be at most 64 KB in all. Shorten the ${what.replace(/s?$/, "s")}.`,
    );
}

export const PictureInput = z
  .object({
    use: z.enum(["image", "gallery", "card", "none"]).default("image"),
    url: z.string().max(2000).optional().describe("The post's own image if left out."),
    alt: z.string().max(1000).optional(),
    images: z
      .array(z.object({ url: z.string().max(2000), alt: z.string().max(1000).optional() }))
      .max(MAX_IMAGES)
      .optional()
      .describe("A gallery, in order. A channel that has none gets the first."),
  })
  .refine(({ use, images }) => use !== "gallery" || images?.length, {
    path: ["images"],
    error: "is required for a gallery. List its pictures, each with a url.",
  });

export type PictureInput = z.output<typeof PictureInput>;

const Post = z.object({
  id: Id,
  uid: textOrNumber(z.string().max(100))
    .optional()
    .describe("Tells the post from an earlier one that had its id, as after a site is rebuilt."),
  title: textOrNumber(Text),
  url: PostAddress.optional().describe("One that begins with / or ? is on the site."),
  editUrl: Text.optional(),
  publishedAt: Moment.optional(),
  excerpt: Text.default(""),
  content: Text.default(""),
  locale: Text.optional(),
  postType: Text.default("post"),
  visibility: z.enum(["public", "private", "password"]).optional(),
  status: Text.toLowerCase()
    .optional()
    .describe("WordPress's own. A post that is private or not published is never announced."),
  password: Text.optional().describe("A post that has one is never announced. It is not stored."),
  author: textOrNumber(Text).optional(),
  categories: Names,
  tags: Names,
  keywords: Names,
  terms: z.record(z.string().max(64), Names).optional().describe("By taxonomy, such as `genre`."),
  parentTerms: z
    .record(z.string().max(64), Names)
    .optional()
    .describe("The terms above its own, under `categories` or a taxonomy. Only rules see them."),
  persona: Text.optional(),
  image: Image.optional(),
  images: z
    .array(Image)
    .optional()
    .describe("For a gallery, in order. Found in `content` if left out."),
  video: Video.optional().describe("Found in `content` if left out."),
  pictures: byConnection(PictureInput, "pictures").optional(),
});
export const PostInput = withOtherShapes(Post, fromWordPress);
export type PostInput = z.output<typeof PostInput>;

export const CustomText = byConnection(z.string().max(5000), "text");
export const SendAt = withOtherShapes(byConnection(Moment, "times"), ifByConnection);

export const EventInput = z
  .object({
    id: Id,
    type: SentEventType,
    siteUrl: WebAddress,
    siteId: z.unknown().optional(),
    occurredAt: Moment.optional(),
    post: PostInput.optional().describe("Required for a post.* event."),
    data: OpenObject.optional().describe("Required for a custom event."),
    connections: z.array(z.string().max(64)).max(2000).optional(),
    customText: CustomText.optional(),
    sendAt: SendAt.optional(),
    reshare: z.boolean().default(false),
    importing: z.boolean().default(false),
  })
  .refine(
    ({ type, post }) =>
      !post ||
      post.url ||
      !mayBeTold(type, post) ||
      !["post.published", "post.updated"].includes(type),
    { path: ["post", "url"], error: "is required once a post is public. Send its address." },
  );
export type EventInput = z.output<typeof EventInput>;
