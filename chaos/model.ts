import { z } from "zod";
import type { Fault } from "../emulator/sandbox/host.ts";
import type { Dice } from "./dice.ts";
import { POST_ID } from "./people/author.ts";
import type { Stage } from "./stage.ts";

const Request = z.object({
  input: z.string(),
  text: z.object({ format: z.object({ schema: z.object({ required: z.array(z.string()) }) }) }),
});
/** The doctor asks about a post that has no link. */
const Post = z.object({ link: z.string().default("") });

/** Long enough for a person to change their mind, and for the window to close after that. */
const SLOW_MS = 3000;

/** Stands in for a model that never words a post the same way twice, so a text asked for again shows. */
export function fickleModel(dice: Dice, clock: Stage["clock"]): Fault {
  let answers = 0;
  return {
    when: ({ url }) => url.href === "https://api.openai.com/v1/responses",
    times: Infinity,
    async answer({ body }) {
      if (dice.strikes("model slow", 0.1)) await clock.sleep(SLOW_MS);
      const { input, text } = Request.parse(JSON.parse(body.toString()));
      const { link } = Post.parse(JSON.parse(input));
      const subject = `Wording ${++answers}`;
      const copy = {
        text: `${subject} on ${link.match(POST_ID) ?? "it"} ${link}`,
        ...(text.format.schema.required.includes("subject") && { subject }),
      };
      const content = [{ type: "output_text", text: JSON.stringify(copy) }];
      return Response.json({
        object: "response",
        model: "stand-in",
        status: "completed",
        output: [{ type: "message", role: "assistant", content }],
        usage: { input_tokens: 100, output_tokens: 20 },
      });
    },
  };
}
