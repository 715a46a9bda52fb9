import { Webhook } from "standardwebhooks";
import { z } from "zod";
import type { Receipt } from "../../contracts/receipts.ts";
import { mailboxOf } from "./config.ts";

const STATUSES = new Map<string, Receipt["status"]>([
  ["email.delivered", "delivered"],
  ["email.opened", "read"],
  ["email.complained", "complained"],
  ["email.bounced", "bounced"],
  ["email.failed", "failed"],
  ["email.suppressed", "failed"],
]);
const Why = z.object({ message: z.string(), reason: z.string() }).partial().optional();
const Report = z.object({
  type: z.string(),
  data: z.object({
    email_id: z.string(),
    from: z.string(),
    to: z.array(z.string()),
    bounce: Why,
    failed: Why,
    suppressed: Why,
  }),
});

/** Resend signs as Standard Webhooks does, under other header names. */
export function readResendReport(
  { from, webhookSecret }: { from: string; webhookSecret?: string },
  body: Buffer,
  headers: Headers,
): Receipt[] | undefined {
  if (!webhookSecret) return undefined;
  const signed = ["id", "timestamp", "signature"].map((name) => [
    `webhook-${name}`,
    headers.get(`svix-${name}`) ?? "",
  ]);
  let payload: unknown;
  try {
    payload = new Webhook(webhookSecret).verify(body, Object.fromEntries(signed));
  } catch {
    return undefined;
  }
  const { type = "", data } = Report.safeParse(payload).data ?? {};
  const status = STATUSES.get(type);
  const addressOf = (mailbox: string): string => mailboxOf(mailbox).address.toLowerCase();
  // The webhook is the whole account's, which may send much else.
  if (!data || !status || addressOf(data.from) !== addressOf(from)) return [];
  const why = data.bounce ?? data.failed ?? data.suppressed;
  const detail = (why?.message ?? why?.reason)?.slice(0, 300);
  return data.to.map((to) => ({
    externalRef: data.email_id,
    recipient: addressOf(to),
    status,
    detail,
  }));
}
