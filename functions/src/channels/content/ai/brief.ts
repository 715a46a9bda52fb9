import type { TextFormat } from "../compose.ts";

/** What a channel wants written. The text stays plain: a publisher adds its markup when it posts. */
export interface Brief {
  /** `escape` disarms what plain text would set off, such as an @name. `measure` counts as the channel does. */
  format: TextFormat;
  /** The channel's part of the prompt: its audience, and what reads well there. */
  guidance: string;
  /** For when no model writes the text and the owner has no template. */
  defaultTemplate: string;
  /** Set for a channel that also needs a subject line. */
  subjectLimit?: number;
  /** A card shows the link, so a template may leave it out. A gallery or a video takes that card's place. */
  hasCard?: true;
  /** For a channel that can reply on some of its networks: this is not one of them. */
  takesNoReplies?: true;
}
