import { z } from "zod";
import { textOrNumber } from "../../../platform/input.ts";
import { choose } from "../../toolkit/choices.ts";
import { sendField } from "../../toolkit/newsletter/index.ts";
import type { Audience } from "./api.ts";

export const Config = z.strictObject({
  audienceId: textOrNumber(z.string().regex(/^[\w-]{1,40}$/, "must be an id, such as 1a2b3c4d5e."))
    .optional()
    .meta({
      title: "Audience",
      description: "Needed only if the account has more than one",
      hasChoices: true,
    }),
  fromName: z
    .string()
    .max(100)
    .optional()
    .meta({ title: "From name", description: "The audience's default if empty" }),
  replyTo: z
    .email()
    .optional()
    .meta({ title: "Reply-to address", description: "The audience's default if empty" }),
  send: sendField("Mailchimp"),
});
export type Config = z.output<typeof Config>;

export function chooseAudience(audiences: Audience[], { audienceId }: Config): Audience {
  const ifNone = "Create an audience in Mailchimp";
  return choose(audiences, audienceId, { field: "audienceId", ifNone, code: "no_audience" });
}
