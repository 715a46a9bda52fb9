// What a person may ask of a planned share, and how its time is read.

import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { invalidField } from "../../../platform/errors.ts";
import { isRecord } from "../../../platform/json.ts";
import { withOtherShapes } from "../../../platform/tidy.ts";
import { MINUTE } from "../../../platform/time.ts";
import type { Integration } from "../../contracts/Integration.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Plan } from "../../model/delivery/delivery.ts";
import { PictureInput, PostId } from "../../model/post/event-input.ts";
import { NoteImages } from "../../model/post/note.ts";
import { Moment, parsePlannedMoment } from "../../model/site/moment.ts";
import type { Site } from "../../model/site/site.ts";

/** A time that has only just passed means now. */
export const GRACE_MS: number = 5 * MINUTE;

const At = Moment.describe(
  "A time, `now`, or `next` for the next free slot. A time without an offset is in the site's time zone.",
);
const Text = z
  .string()
  .max(8000)
  .describe("Words of your own, in place of the template's or the model's.");

const Picture = PictureInput.describe("For this share alone, in place of the post's.");

export const PlanRequest = z.strictObject({
  postId: PostId.optional().describe("Without it, the share is a note, which needs `text`."),
  connectionId: z.string().max(64),
  at: At.optional(),
  text: Text.optional(),
  picture: Picture.optional(),
  images: NoteImages.optional(),
});
export const OwnWords = {
  text: Text.optional(),
  usualText: z
    .boolean()
    .optional()
    .describe("Brings back the usual words, as a blank `text` does."),
};
export const PlanEdit = withOtherShapes(
  z.strictObject({
    at: At.optional(),
    position: z.int().min(1).optional().describe("Its place in the queue. 1 takes the next slot."),
    ...OwnWords,
    picture: Picture.optional(),
  }),
  blankMeansUsual,
);

export function blankMeansUsual(edit: unknown): unknown {
  return isRecord(edit) && typeof edit.text === "string" && !edit.text.trim()
    ? { ...edit, usualText: true }
    : edit;
}

export function assertTakesText(
  { ignoresCustomText, metadata }: Integration,
  text: string | undefined,
): void {
  if (text && ignoresCustomText)
    throw invalidField("text", `has no place on ${metadata.name}. Leave it out.`, "unsupported", {
      channel: metadata.name,
    });
}

type When = number | "now" | "next";

export function planFor(when: When, connection: Connection | undefined, now: number): Plan {
  if (when !== "next") return { at: when === "now" ? now : Math.max(when, now) };
  if (connection?.settings.slots?.length) return { at: now, inSlot: true };
  throw invalidField(
    "at",
    "cannot be next, since the connection has no slots. Give it some, or send a time.",
    "no_slots",
  );
}

export function whenOf(site: Site, text: string | undefined): When | undefined {
  const word = text?.toLowerCase();
  if (word === "now" || word === "next") return word;
  const at = parsePlannedMoment(text, site.timeZone, "at");
  if (at !== undefined && at < clock.now() - GRACE_MS)
    throw invalidField(
      "at",
      "is in the past. Send a later time, or leave it out to share now.",
      "in_the_past",
    );
  return at;
}
