import { isEditableIntegration } from "../contracts/after.ts";
import type { Integration, Part, Preview } from "../contracts/Integration.ts";

const isAttached = ({ kind }: Part): boolean => ["image", "video", "card"].includes(kind);

/** What a reader sees, in parts and as one text. */
export function shownIn({
  text,
  shownText = text,
  parts = [{ kind: "text", text: shownText }],
}: Preview): { parts: Part[]; shownText: string } {
  const lines = parts.filter((part) => !isAttached(part)).map((part) => part.text);
  return { parts, shownText: lines.join("\n") };
}

/** Those that an edit of the message replaces. */
export function partsOfUpdate(integration: Integration, parts: Part[]): Part[] {
  const editsPicture = isEditableIntegration(integration) && integration.editsPicture;
  return editsPicture ? parts : parts.filter((part) => !isAttached(part));
}

/** Undefined if the message has no place for a picture, although the post has one. */
export function pictureIn(parts: Part[]): { takesAlt: boolean } | undefined {
  const place = parts.find(({ kind }) => ["image", "video", "html"].includes(kind));
  return place && { takesAlt: place.text !== undefined };
}
