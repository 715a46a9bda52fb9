import { withFallbacks } from "../../content/message/fallbacks.ts";
import { MAX_THREAD_PARTS } from "../../content/message/thread.ts";
import { ownWording, postWording } from "../../content/message/wording.ts";
import { hasOwnWords } from "../../content/template/placeholders.ts";
import { EmptyTemplateError, TemplateError } from "../../content/template/template.ts";
import { taggedLink } from "../../content/template/utm.ts";
import type {
  AdaptablePost,
  ConnectionRecord,
  EventType,
  Integration,
  MessageContext,
  Preview,
} from "../../contracts/Integration.ts";
import { isNote, type PictureChoice } from "../../contracts/post.ts";
import type { Settings } from "../connection/settings.ts";
import { titleOfNote } from "../post/note.ts";
import type { PostRecord } from "../post/post-record.ts";
import type { Site } from "../site/site.ts";
import { type Delivery, isExtraShare } from "./delivery.ts";
import { isRich, withMedia } from "./message-media.ts";
import type { Share } from "./share.ts";

interface Message {
  eventType: EventType;
  post: AdaptablePost;
  customText?: string;
  /** In place of the one that the post has for the connection. */
  picture?: PictureChoice;
}

/** A post as one connection should see it: its link tagged, and its gaps filled in its language. */
export function messageContext(
  integration: Integration,
  connection: ConnectionRecord,
  settings: Settings,
  { eventType, post, customText, picture }: Message,
): MessageContext {
  const utm = integration.needsCanonicalLinks ? undefined : settings.utm;
  const url = taggedLink(post, utm, connection.siteUrl, eventType);
  const locale = post.locale ?? connection.siteLocale ?? "en";
  const shown = withMedia(post, { integration, connection, settings, eventType }, picture);
  return {
    eventType,
    post: isNote(post.id)
      ? asNote(shown, customText)
      : withFallbacks({ ...shown, url }, postWording(settings.locale, locale)),
    connection,
    locale,
    localeOverride: settings.locale,
    template: integration.ignoresTemplate ? undefined : settings.template,
    customText: integration.ignoresCustomText ? undefined : customText,
    ...(isRich(eventType) && {
      maxParts: settings.thread ? MAX_THREAD_PARTS : undefined,
      isLinkInReply: settings.linkPlacement === "reply",
      mayLoseCard: shown.images !== undefined || shown.video !== undefined,
    }),
  };
}

/** Its title is for a subject line. A card that repeats its words is drawn only where a picture is a must. */
function asNote(note: AdaptablePost, text: string | undefined): AdaptablePost {
  const { title, image, pictureChoice = image ? undefined : ({ use: "none" } as const) } = note;
  return { ...note, title: text ? titleOfNote(text) : title, pictureChoice };
}

export function customTextWarnings(
  integration: Integration,
  customText: string | undefined,
): string[] {
  return customText !== undefined && integration.ignoresCustomText
    ? [`${integration.metadata.name} has no place for custom text, so it is ignored.`]
    : [];
}

/**
 * A post's announcement has the post's own custom text, or none if that has been cleared. A re-share
 * keeps the words that it came with, unless a later event names its connection.
 */
export function customTextFor(
  delivery: Delivery,
  record: PostRecord | undefined,
): string | undefined {
  if (delivery.editorsChoice) return delivery.editorsChoice.text;
  const own = record?.customText;
  if (!own || delivery.eventType !== "post.published" || isExtraShare(delivery))
    return delivery.customText;
  const text = own.texts[delivery.connectionId];
  const keepsItsWords = delivery.reshare && (text === undefined || own.at <= delivery.createdAt);
  return keepsItsWords ? delivery.customText : text || undefined;
}

type Worded = Pick<Share, "connectionId" | "isPlanned" | "ownWords" | "upkeep">;

/** The words that somebody has typed for a share, or for its post if it has none of its own. */
export function typedTextOf(
  { connectionId, isPlanned, ownWords, upkeep }: Worded,
  record: PostRecord | undefined,
): string | undefined {
  const own = ownWords || isPlanned ? ownWords?.text : record?.customText?.texts[connectionId];
  return (upkeep?.text ?? own) || undefined;
}

/** The custom text that an edit would use. Until a person has had the share updated, that is the post's alone. */
export function textForEdits(share: Worded, record: PostRecord | undefined): string | undefined {
  return typedTextOf(share.upkeep?.update ? share : { ...share, ownWords: undefined }, record);
}

/**
 * A template passed its check on save, but can still fail on a post that takes another branch. One
 * with words of its own may hold a disclosure, so it stays, and fails the message that needs it.
 */
export function withUsableTemplate(
  integration: Integration,
  message: MessageContext,
): { message: MessageContext; warnings: string[] } {
  try {
    if (message.template) integration.preview?.(message);
    return { message, warnings: [] };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    if (!(error instanceof EmptyTemplateError) && hasOwnWords(message.template ?? ""))
      return { message, warnings: [] };
    const warning = `The template failed, so the built-in wording was used. ${error.message}`;
    return { message: { ...message, template: undefined }, warnings: [warning] };
  }
}

/** Previews a message for somebody who can correct its template, and so refuses one that is faulty. */
export function tryTemplate(
  integration: Integration,
  ctx: MessageContext,
  path = "settings",
): Preview | undefined {
  try {
    return integration.preview?.(ctx);
  } catch (error) {
    if (error instanceof EmptyTemplateError)
      return integration.preview?.({ ...ctx, template: undefined });
    throw error instanceof TemplateError ? error.at(`${path}.template`) : error;
  }
}

/** What a test sends, and what a template is tried on. */
export function testPost(site: Site, settings: Settings): AdaptablePost {
  const { testTitle, testExcerpt } = ownWording(settings.locale, site.locale);
  return {
    id: "test",
    title: testTitle,
    url: site.url,
    excerpt: testExcerpt,
    body: testExcerpt,
    locale: site.locale,
    postType: "post",
    author: "Crier",
    categories: ["Test"],
    tags: ["Crier"],
    keywords: [],
  };
}
