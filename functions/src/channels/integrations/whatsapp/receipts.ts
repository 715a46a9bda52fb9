import { createHmac, timingSafeEqual } from "node:crypto";
import { z } from "zod";
import { tryParseJson } from "../../../platform/json.ts";
import type { ReportingIntegration } from "../../contracts/receipts.ts";

const Status = z.object({
  id: z.string(),
  status: z.enum(["delivered", "read", "failed"]),
  recipient_id: z.string(),
  errors: z.array(z.object({ code: z.number(), title: z.string().default("") })).default([]),
});
const Change = z.object({ value: z.object({ statuses: z.array(z.unknown()).default([]) }) });
const Report = z.object({ entry: z.array(z.object({ changes: z.array(Change) })) });

export const RECEIPTS: Pick<ReportingIntegration, "readReceipts" | "answerChallenge"> = {
  readReceipts({ secrets: { appSecret } }, body, headers) {
    const given = /^sha256=([\da-f]{64})$/i.exec(headers.get("x-hub-signature-256") ?? "")?.[1];
    if (!appSecret || !given) return undefined;
    if (
      !timingSafeEqual(
        createHmac("sha256", appSecret).update(body).digest(),
        Buffer.from(given, "hex"),
      )
    )
      return undefined;
    const { entry = [] } = Report.safeParse(tryParseJson(body.toString())).data ?? {};
    return entry
      .flatMap(({ changes }) => changes)
      .flatMap(({ value }) => value.statuses)
      .flatMap((each) => Status.safeParse(each).data ?? [])
      .map(({ id, status, recipient_id, errors: [error] }) => ({
        externalRef: id,
        recipient: `+${recipient_id}`,
        status,
        detail: error && `${error.code}: ${error.title.slice(0, 300)}`,
      }));
  },

  // The token proves nothing that the signature of each report does not, so it need not be secret.
  answerChallenge: ({ id }, query) =>
    query.get("hub.mode") === "subscribe" && query.get("hub.verify_token") === id
      ? (query.get("hub.challenge") ?? undefined)
      : undefined,
};
