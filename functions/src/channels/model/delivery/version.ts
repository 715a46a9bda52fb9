import { derivedId } from "../../../platform/ids.ts";
import { getAt } from "../../../platform/json.ts";
import { copyOf } from "../../content/message/copy.ts";
import { TemplateError } from "../../content/template/template.ts";
import type { AdaptablePost, AdaptedContent, EventType } from "../../contracts/Integration.ts";
import {
  type Integration,
  isAdaptableIntegration,
  type MessageContext,
  type Preview,
} from "../../contracts/Integration.ts";
import { fingerprintOfText } from "../../toolkit/read-back.ts";
import type { PostRecord } from "../post/post-record.ts";
import type { Delivery } from "./delivery.ts";
import { customTextFor } from "./message-context.ts";

/** Changes when the post is edited in a way that its announcement could show. */
export function sourceOf(
  { title, url, excerpt, body, html = "" }: AdaptablePost,
  customText = "",
): string {
  return derivedId(title, url, excerpt, body + html, customText);
}

/** A withdrawal carries no version of the post. */
export function versionEventIdOf(
  type: EventType,
  record: PostRecord | undefined,
): string | undefined {
  return type === "post.unpublished" ? undefined : record?.postAsOf?.eventId;
}

/**
 * A worker that dies leaves no copy of what it sent, so a claim notes which version of the post that
 * is. One in doubt keeps the version that may have arrived.
 */
export function withVersion(delivery: Delivery, record: PostRecord | undefined): Delivery {
  const eventId = versionEventIdOf(delivery.eventType, record);
  if (delivery.status !== "sending" || delivery.doubt || eventId === undefined) return delivery;
  const version = { ...delivery.version, eventId, customText: customTextFor(delivery, record) };
  return { ...delivery, version, postTitle: record?.post?.title ?? delivery.postTitle };
}

/** Changes when the message would look different, and only then. */
export function shownBy(integration: Integration, message: MessageContext): string {
  const { text, payload, replies = [] } = previewOrProblem(integration, message);
  const { html } = message.post;
  // A publisher's edit changes its words, and no picture or card.
  const shown = isAdaptableIntegration(integration)
    ? [
        text,
        getAt(payload, "subject"),
        getAt(payload, "title"),
        ...replies,
        ...(html ? [html] : []),
      ]
    : payload;
  return derivedId(JSON.stringify(shown ?? text));
}

/** A template that fails is a change too, so that the edit is tried and says why it was not made. */
function previewOrProblem(integration: Integration, message: MessageContext): Partial<Preview> {
  try {
    return integration.preview?.(message) ?? {};
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { text: error.message };
  }
}

/** Of the post alone, if there are replies. */
export function fingerprintOf(content: AdaptedContent): string {
  const { payload } = content;
  return fingerprintOfText(
    typeof payload.text === "string" ? copyOf(content).text : JSON.stringify(payload),
  );
}
