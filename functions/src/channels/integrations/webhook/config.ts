import { z } from "zod";
import { textOrNumber } from "../../../platform/input.ts";
import { destination, secret, webhookConfig } from "../../toolkit/config.ts";
import { verbatim } from "../../toolkit/entry.ts";

/** Set by Crier or by HTTP itself. */
const RESERVED =
  /^(webhook-|crier-|content-|proxy-|(host|connection|keep-alive|transfer-encoding|te|trailer|upgrade|expect)$)/i;
const MAX_HEADERS = 20;

const isUsableName = (name: string): boolean =>
  /^[a-z\d][\w-]{0,63}$/i.test(name) && !RESERVED.test(name);
const NAME_RULE = "must be a header name that Crier does not set itself, such as X-Token.";

const HeaderValue = textOrNumber(
  z
    .string()
    .max(2000)
    .regex(/^[ -~]+$/, "must be one line of ASCII text."),
);

export const Config = z.strictObject({
  url: destination(webhookConfig("A public HTTPS address. Redirects are not followed.").shape.url),
  signature: z.enum(["standard", "hex", "prefixed-hex"]).default("standard").meta({
    title: "Signature",
    description:
      "`standard` is Standard Webhooks. `hex` is an HMAC-SHA256 of the body, and `prefixed-hex` puts `sha256=` before it.",
  }),
  signatureHeader: z
    .string()
    .refine(isUsableName, NAME_RULE)
    .default("X-Signature")
    .meta({ title: "Header for a hex signature" }),
  payload: z
    .enum(["full", "ids"])
    .default("full")
    .meta({ title: "Payload", description: "`full` has the post, and `ids` only its id." }),
  preset: z.enum(["zapier", "make", "n8n", "gohighlevel"]).optional().meta({
    title: "Preset",
    description:
      "`zapier`, `make`, `n8n` or `gohighlevel`: a flat payload in which every key is always present.",
  }),
  headers: z
    .record(z.string(), verbatim(secret(HeaderValue)))
    .refine((headers) => Object.keys(headers).every(isUsableName), `each key ${NAME_RULE}`)
    .refine(
      (headers) => Object.keys(headers).length <= MAX_HEADERS,
      `must have at most ${MAX_HEADERS} entries.`,
    )
    .default({})
    .meta({
      title: "Custom headers",
      description: "Names and values. The values are stored encrypted.",
    }),
  timeoutSeconds: z
    .int()
    .min(1)
    .max(30)
    .default(10)
    .meta({ title: "Time-out", description: "1 to 30 seconds." }),
  retries: z
    .int()
    .min(0)
    .max(10)
    .optional()
    .meta({ title: "Retries", description: "0 to 10, in place of the usual 7." }),
  retryDelaySeconds: z.int().min(10).max(3600).optional().meta({
    title: "Delay between retries",
    description: "10 to 3,600 seconds, in place of the usual growing delays.",
  }),
});
export type Config = z.output<typeof Config>;
