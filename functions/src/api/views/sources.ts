import { z } from "zod";
import { ghostWebhookUrl } from "../../channels/actions/sources/create.ts";
import type { AdaptablePost } from "../../channels/contracts/Integration.ts";
import { SOURCE_STATUSES, type Source, statusOf } from "../../channels/model/source/source.ts";
import { iso, optionalIso } from "../../platform/time.ts";
import { Time } from "./page.ts";

export const SourceView = z
  .object({
    id: z.string(),
    type: z.enum(["feed", "ghost"]),
    name: z.string(),
    status: z.enum(SOURCE_STATUSES),
    url: z.string().optional().describe("A feed's address."),
    webhookUrl: z.string().optional().describe("What Ghost's webhooks are to call."),
    failure: z
      .object({ code: z.string(), message: z.string(), since: Time })
      .optional()
      .describe("What went wrong last time. A feed is `failing` only after three in a row."),
    heardAt: Time.optional().describe("When the feed was last read, or Ghost last called."),
    lastPostAt: Time.optional().describe("When it last brought a new post."),
    nextReadAt: Time.optional(),
    createdAt: Time,
  })
  .meta({ id: "Source" });

export function sourceView(source: Source): z.output<typeof SourceView> {
  const { failure } = source;
  return SourceView.parse({
    ...source,
    status: statusOf(source),
    ...(source.type === "ghost"
      ? { webhookUrl: ghostWebhookUrl(source) }
      : { nextReadAt: optionalIso(source.wakeAt) }),
    failure: failure && { ...failure, since: iso(failure.since) },
    heardAt: optionalIso(source.heardAt),
    lastPostAt: optionalIso(source.lastPostAt),
    createdAt: iso(source.createdAt),
  });
}

const Picture = z.object({ url: z.string(), alt: z.string() });

export const FeedPostView = z.object({
  id: z.string().describe("The id that the post would have."),
  title: z.string(),
  url: z.string(),
  publishedAt: Time.optional(),
  excerpt: z.string(),
  author: z.string().optional(),
  tags: z.array(z.string()),
  image: Picture.optional(),
  images: z.array(Picture).optional(),
  video: z.object({ url: z.string() }).optional(),
});

export function feedPostView(post: AdaptablePost): z.output<typeof FeedPostView> {
  return FeedPostView.parse(post);
}
