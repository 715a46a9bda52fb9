import type { AiFailure, AiFunction } from "../../contracts/ai.ts";
import type { AdaptContext, AdaptedContent, MessageContext } from "../../contracts/Integration.ts";
import { compose, composeTemplate, type TextFormat } from "../compose.ts";
import { oneLine, plainText } from "../html/html-to-text.ts";
import { type Copy, copyFrom, type Draft } from "../message/copy.ts";
import { type Layout, layOut } from "../message/thread.ts";
import { postWording } from "../message/wording.ts";
import { piecesOf } from "../template/rendering.ts";
import type { Piece } from "../template/template.ts";
import { fitText } from "../text/fit.ts";
import { withLinksApart } from "../text/links.ts";
import { ownTemplate } from "../typed.ts";
import type { Brief } from "./brief.ts";
import { faultsOf } from "./check.ts";
import { promptFor } from "./prompt.ts";

const MAX_ASKS = 3;

export type NoModelCode = AiFailure | NonNullable<AdaptContext["withoutAi"]> | "unusable";

const WHY_NO_MODEL: Record<NoModelCode, string> = {
  no_key: "The operator has set no AI key.",
  refusal: "The model declined to write about this post.",
  cut_off: "The model's answer was cut off.",
  outage: "The AI service failed.",
  unusable: `The model's answer was unusable ${MAX_ASKS} times.`,
  turned_off: "AI is turned off for this message.",
  own_template: "The connection has a template of its own, and `ai` is not set to true.",
  budget_spent: "The site has spent this month's AI tokens.",
};

/** The whole of `adapt()` for a text channel: an editor's words, else a model's, else the template's. */
export async function adaptPost(
  ai: AiFunction,
  ctx: AdaptContext,
  brief: Brief,
): Promise<AdaptedContent> {
  const usage = { inputTokens: 0, outputTokens: 0 };
  const byTemplate = (code: NoModelCode, detail?: string, needsOperator?: true): AdaptedContent => {
    const message = detail ? `${WHY_NO_MODEL[code]} (${detail})` : WHY_NO_MODEL[code];
    return {
      payload: draftWithoutAi(ctx, brief),
      usage,
      model: null,
      writer: "template",
      reason: { code, message, needsOperator },
    };
  };
  if (ctx.customText !== undefined)
    return { payload: draftWithoutAi(ctx, brief), usage, model: null, writer: "editor" };
  if (ctx.withoutAi) return byTemplate(ctx.withoutAi);

  let faults: string[] = [];
  for (let asks = 0; asks < MAX_ASKS; asks++) {
    const answer = await ai(promptFor(ctx, brief, faults));
    usage.inputTokens += answer.usage.inputTokens;
    usage.outputTokens += answer.usage.outputTokens;
    if ("failure" in answer) return byTemplate(answer.failure, answer.detail, answer.needsOperator);

    const { text = "", subject } = answer.output;
    const copy = {
      text: plainText(text.toWellFormed()),
      subject: subject && oneLine(subject.toWellFormed()),
    };
    faults = faultsOf(copy, ctx.post, brief);
    if (faults.length > 0) continue;
    const layout = layOutFor(ctx, brief, (format) =>
      compose([{ isValue: true, text: copy.text }], ctx, format),
    );
    const payload = { ...copy, ...layout, html: ctx.post.html };
    return { payload, usage, model: answer.model, writer: "ai" };
  }
  return byTemplate("unusable", faults.join(" "));
}

/** The editor's custom text with the post's link, or else the template. Also what a preview shows. */
export function copyWithoutAi(ctx: MessageContext, brief: Brief): Copy {
  return copyFrom(draftWithoutAi(ctx, brief));
}

function draftWithoutAi(ctx: MessageContext, brief: Brief): Draft {
  const { customText, post } = ctx;
  const subject = brief.subjectLimit ? fitText(post.title, brief.subjectLimit) : undefined;
  const layout = layOutFor(ctx, brief, (format) =>
    customText === undefined
      ? templateText(ctx, brief, format)
      : typedText(customText, ctx, format),
  );
  return { subject, ...layout, html: post.html };
}

function layOutFor(
  ctx: MessageContext,
  { format, takesNoReplies }: Brief,
  write: (format: TextFormat) => string,
): Layout {
  return takesNoReplies ? { text: write(format) } : layOut(ctx, format, write);
}

function templateText(ctx: MessageContext, brief: Brief, format: TextFormat): string {
  const { url, html } = ctx.post;
  // The whole post needs no excerpt above it.
  const template = ownTemplate(ctx) ?? (html ? "{{ link }}" : brief.defaultTemplate);
  const opening = ctx.repeat && postWording(ctx.localeOverride, ctx.locale).repeats[ctx.repeat - 1];
  const losesLink =
    brief.hasCard &&
    ctx.mayLoseCard &&
    !piecesOf(template, ctx).some(({ text }) => text.includes(url));
  if (!opening && !losesLink) return composeTemplate(template, ctx, format);
  const pieces: Piece[] = [
    { isValue: false, text: opening ? `${opening} ` : "" },
    ...piecesOf(template, ctx),
    { isValue: true, text: losesLink ? `\n\n${url}` : "" },
  ];
  return compose(pieces, ctx, format);
}

function typedText(customText: string, ctx: MessageContext, format: TextFormat): string {
  const { post } = ctx;
  // An editor pastes the link as the site shows it, without the connection's UTM parameters.
  const untagged = post.url.replace(/[?&]utm_[^#]*/, "");
  const text = withLinksApart(customText, post.url).replace(
    new RegExp(`${RegExp.escape(untagged)}(?=[.,;:!?)]*(\\s|$))`, "g"),
    () => post.url,
  );
  const linked = text.includes(post.url) ? text : `${text}\n\n${post.url}`;
  return compose([{ isValue: true, isTyped: true, text: linked }], ctx, format);
}
