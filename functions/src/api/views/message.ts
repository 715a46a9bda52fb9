import { z } from "zod";
import { LAYOUTS, LINE_KINDS } from "../../channels/contracts/message.ts";

export const LookView = z
  .object({
    layout: z.enum(LAYOUTS),
    accent: z.string().describe("The CSS colour of its links."),
    paper: z.string().optional().describe("That behind a message."),
    ink: z.string().optional().describe("That of its text."),
  })
  .meta({ id: "Look" });

export const PartView = z
  .union([
    z.object({ kind: z.enum(LINE_KINDS), text: z.string(), url: z.string().optional() }),
    z.object({
      kind: z.literal("image"),
      url: z.string(),
      text: z.string().optional().describe("The alternative text, if the provider takes one."),
    }),
    z.object({
      kind: z.literal("card"),
      url: z.string(),
      text: z.string().describe("Its title. Empty where the provider reads the page itself."),
      description: z.string().optional(),
    }),
    z.object({
      kind: z.literal("video"),
      url: z.string(),
      text: z.string().optional(),
      poster: z.string().optional(),
    }),
    z.object({ kind: z.literal("reply"), text: z.string() }),
    z.object({ kind: z.literal("html"), html: z.string(), text: z.string() }),
  ])
  .meta({ id: "Part" });
