// A note goes the way of any planned share. Its words are that share's own, and a record stands for its post.

import { z } from "zod";
import { invalidField } from "../../../platform/errors.ts";
import { derivedId } from "../../../platform/ids.ts";
import { WebAddress } from "../../../platform/input.ts";
import { oneLine } from "../../content/html/html-to-text.ts";
import { fitText } from "../../content/text/fit.ts";
import type { AdaptablePost, Integration } from "../../contracts/Integration.ts";
import type { Site } from "../site/site.ts";
import { MAX_IMAGES } from "./event-input.ts";
import { pictureFrom } from "./post-media.ts";
import { emptyRecord, type PostRecord } from "./post-record.ts";

const TITLE_LENGTH = 70;

export const NoteImages = z
  .array(
    z.preprocess(
      (value) => (typeof value === "string" ? { url: value } : value),
      z.strictObject({ url: WebAddress, alt: z.string().max(1000).optional() }),
    ),
  )
  .max(MAX_IMAGES)
  .describe("A note's pictures, in order. A channel that has no galleries gets the first.");

/** The same words and pictures are the same note, unless `key` tells them apart. */
export function noteOf(
  site: Site,
  { text, images = [] }: { text: string; images?: z.output<typeof NoteImages> },
  key?: string,
): AdaptablePost {
  const choice = pictureFrom({ use: "image", images }, site.url);
  const [image, ...more] =
    choice.use === "gallery"
      ? choice.images
      : choice.use === "image"
        ? [{ url: choice.url, alt: choice.alt }]
        : [];
  return {
    id: `note_${derivedId(site.id, key ?? JSON.stringify([text, images]))}`,
    ...{ title: titleOfNote(text), url: "", excerpt: "", body: "", postType: "note" },
    ...{ categories: [], tags: [], keywords: [] },
    image,
    images: image && more.length > 0 ? [image, ...more] : undefined,
  };
}

export function titleOfNote(text: string): string {
  return fitText(oneLine(text), TITLE_LENGTH) || text.slice(0, TITLE_LENGTH).toWellFormed();
}

/** It is public from the start, and has no place in the archive. */
export function recordOfNote(note: AdaptablePost, now: number): PostRecord {
  const postAsOf = { type: "post.published", createdAt: now };
  return { ...emptyRecord(note.id), post: note, lastPublic: note, postAsOf };
}

export function takesNotes({ ignoresCustomText, isFeed }: Integration): boolean {
  return !ignoresCustomText && !isFeed;
}

export function noteWithoutText(): Error {
  return invalidField(
    "text",
    "is required for a note. Send its words, or the postId of a post to share.",
    "required",
  );
}
