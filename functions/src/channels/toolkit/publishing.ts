import type { JsonObject } from "../../platform/json.ts";
import { adaptPost, copyWithoutAi } from "../content/ai/adapt.ts";
import type { Brief } from "../content/ai/brief.ts";
import { previewOf } from "../content/compose.ts";
import { type Copy, copyOf } from "../content/message/copy.ts";
import {
  attachments,
  describedImage,
  laidOut,
  line,
  type Parts,
} from "../content/message/parts.ts";
import type { AiFunction } from "../contracts/ai.ts";
import type {
  AdaptableIntegration,
  AttemptContext,
  MessageContext,
  PicturedIntegration,
  PublishableIntegration,
} from "../contracts/Integration.ts";
import { ChannelError, transient } from "./results.ts";

export { copyOf };

export type Publisher = AdaptableIntegration & PublishableIntegration & PicturedIntegration;

/**
 * A publisher's `adapt` and `preview`. `payloadOf` makes the request that would carry a copy, and
 * `partsOf` says what a reader then sees: by default the text, and the picture below it.
 */
export function writing<Payload>(
  ai: AiFunction,
  briefFor: (ctx: MessageContext) => Brief,
  payloadOf: (copy: Copy, ctx: MessageContext) => Payload,
  partsOf: (
    text: string,
    ctx: MessageContext,
    payload: Payload,
    copy: Copy,
  ) => Parts = textAndPicture,
): Required<Pick<Publisher, "adapt" | "preview">> {
  return {
    adapt: (ctx) => adaptPost(ai, ctx, briefFor(ctx)),
    preview(ctx) {
      const brief = briefFor(ctx);
      const copy = copyWithoutAi(ctx, brief);
      const payload = payloadOf(copy, ctx);
      const { replies } = copy;
      const { shown = String } = brief.format;
      return laidOut({ ...previewOf(copy.text, brief.format, payload), replies }, (text) => [
        ...partsOf(text, ctx, payload, copy),
        ...(replies ?? []).map((reply) => ({ kind: "reply", text: shown(reply) }) as const),
      ]);
    },
  };
}

function textAndPicture(text: string, { post, shownPicture }: MessageContext): Parts {
  return [line("text", text), ...(attachments(post) ?? [describedImage(shownPicture)])];
}

/** Such as `de`. Undefined if nobody has said, so that the account's own default applies. */
export function languageOf({ localeOverride, post }: MessageContext): string | undefined {
  return (localeOverride ?? post.locale)?.split("-")[0];
}

/** Saves a step ahead of the unrepeatable one. Nothing is out yet, so a failure raises no doubt. */
export async function saveStep(ctx: AttemptContext, fields: JsonObject): Promise<void> {
  await ctx.saveProgress(fields).catch(() => {
    throw new ChannelError(transient("Crier could not save its progress, so it posted nothing."));
  });
}

/** The fields that an earlier attempt saved, or else `proposal`, which is saved first. */
export async function savedOnce<T extends Record<string, string>>(
  ctx: AttemptContext,
  proposal: T,
): Promise<T> {
  const isSaved = Object.keys(proposal).every((field) => typeof ctx.progress[field] === "string");
  if (isSaved) return ctx.progress as T;
  await saveStep(ctx, proposal);
  return proposal;
}
