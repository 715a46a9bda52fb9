import { z } from "zod";
import { Condition } from "../../channels/model/connection/rules.ts";
import { OUTCOMES } from "../../channels/reports/outlook.ts";
import type { ConnectionPreview } from "../../channels/reports/preview.ts";
import { optionalIso } from "../../platform/time.ts";
import { ReasonView } from "./deliveries.ts";
import { LookView, PartView } from "./message.ts";
import { Time } from "./page.ts";

export const PreviewView = z
  .object({
    connectionId: z.string(),
    integrationId: z.string(),
    skipped: ReasonView.optional().describe("Why the connection would not get this post."),
    unmetRules: z.array(Condition).optional().describe("The conditions that keep the post out."),
    forecast: z
      .object({
        outcome: z.enum(OUTCOMES).describe("`sent` means at once, and `held` until a person acts."),
        at: Time.optional().describe(
          "When a scheduled one would go, or one that needs approval could.",
        ),
        reason: ReasonView.optional(),
      })
      .optional(),
    isSameWords: z
      .boolean()
      .optional()
      .describe("With a forecast: the provider has had these words, and refuses a duplicate."),
    isCut: z.boolean().optional().describe("The custom text is too long, and would be shortened."),
    isTemplated: z
      .boolean()
      .optional()
      .describe("The owner's template words it. In chat, it then has no heading."),
    modelWillWrite: z
      .boolean()
      .describe(
        "The AI model will write the message. `text` then goes out only if the model fails.",
      ),
    card: z
      .object({ title: z.string(), excerpt: z.string(), url: z.string() })
      .optional()
      .describe("The post, as this connection gets it."),
    text: z.string().optional().describe("The message's main text, in the channel's markup."),
    replies: z
      .array(z.string())
      .optional()
      .describe("The further posts of a thread, or the first comment."),
    shownText: z
      .string()
      .optional()
      .describe("All that a reader sees, heading and byline too, without escapes or link markup."),
    parts: z.array(PartView).optional().describe("The same in order, with any picture and card."),
    look: LookView.optional(),
    takesPicture: z.boolean().optional().describe("The message has a place for one."),
    length: z.number().optional(),
    limit: z.number().optional(),
    unit: z.string().optional(),
    payload: z.unknown().optional(),
    picture: z
      .object({
        url: z.string().describe("The site's own address, or a copy as a `data:` URL."),
        alt: z.string(),
        mimeType: z.string(),
        width: z.int(),
        height: z.int(),
        size: z.int().describe("In bytes."),
        isTitleCard: z.boolean().optional(),
        takesAlt: z.boolean().describe("The provider is given `alt`."),
      })
      .optional()
      .describe("The picture that would be sent."),
    gallery: z
      .array(
        z.object({
          url: z.string().describe("As in `parts`."),
          alt: z.string(),
          shownAt: z.string().describe("The site's own address, or a small copy as a `data:` URL."),
        }),
      )
      .optional()
      .describe("The pictures that would be sent, if there are several."),
    video: z
      .object({
        size: z.int().describe("In bytes."),
        seconds: z.number(),
        width: z.int(),
        height: z.int(),
        framesPerSecond: z.int(),
        codec: z.string(),
        audioCodec: z.string().optional(),
      })
      .optional()
      .describe("The video that would be sent. One that does not fit has a warning in its place."),
    warnings: z.array(z.string()).optional().describe("What would be left out, and why."),
  })
  .meta({ id: "Preview" });

export function previewView({
  forecast,
  ...preview
}: ConnectionPreview): z.output<typeof PreviewView> {
  return { ...preview, forecast: forecast && { ...forecast, at: optionalIso(forecast.at) } };
}
