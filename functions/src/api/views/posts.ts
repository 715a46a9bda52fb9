import { z } from "zod";
import { DELIVERY_STATUSES } from "../../channels/model/delivery/status.ts";
import { PictureInput } from "../../channels/model/post/event-input.ts";
import { isPublic } from "../../channels/model/post/post-record.ts";
import type { PostSummary } from "../../channels/reports/posts.ts";
import type { ChosenShare } from "../../channels/reports/standing.ts";
import { optionalIso } from "../../platform/time.ts";
import { ReasonView } from "./deliveries.ts";
import { Time } from "./page.ts";
import { ShareView, shareView } from "./shares.ts";

const ChosenShareView = ShareView.extend({
  text: z.string().optional().describe("The words that somebody typed for it."),
  picture: PictureInput.optional().describe("The picture that somebody chose for it."),
});

export const PostView = z
  .object({
    postId: z.string(),
    title: z.string().optional().describe("Only a public post has this and the next three."),
    url: z.string().optional(),
    publishedAt: Time.optional(),
    image: z.object({ url: z.string(), alt: z.string() }).optional(),
    evergreen: z.boolean().describe("False once it has been excluded from evergreen picks."),
    sharedBefore: z
      .array(
        z.object({ integrationId: z.string(), at: Time.optional(), url: z.string().optional() }),
      )
      .optional()
      .describe("The last time that another tool shared it on each network."),
    event: z
      .enum(["pending", "parked"])
      .optional()
      .describe("An announcement has not been handed to the channels."),
    deliveries: z
      .array(
        z.object({
          connectionId: z.string(),
          status: z.enum(DELIVERY_STATUSES),
          warnings: z.array(z.string()),
        }),
      )
      .describe("The latest announcement on each connection, as far back as the log goes."),
    connections: z.array(
      z.object({
        connectionId: z.string(),
        shares: z
          .array(ChosenShareView)
          .describe("Newest first. One that never went is left out once another has replaced it."),
        skipped: ReasonView.optional().describe("Why it has no share."),
      }),
    ),
  })
  .meta({ id: "PostSummary" });

export function postView({ record, ...summary }: PostSummary): z.output<typeof PostView> {
  const { title, url, publishedAt, image } = (record && isPublic(record) && record.post) || {};
  return {
    ...summary,
    ...{ title, url, publishedAt, image: image && { url: image.url, alt: image.alt } },
    evergreen: !record?.isExcluded,
    sharedBefore: record?.sharedBefore?.map((share) => ({ ...share, at: optionalIso(share.at) })),
    connections: summary.connections.map((each) => ({
      ...each,
      shares: each.shares.map(chosenShareView),
    })),
  };
}

function chosenShareView({
  text,
  picture,
  ...share
}: ChosenShare): z.output<typeof ChosenShareView> {
  const use = picture?.use === "own" ? "image" : picture?.use;
  return { ...shareView(share), text, picture: use && { ...picture, use } };
}
