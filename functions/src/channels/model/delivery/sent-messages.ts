import type { SentMessage } from "../../contracts/after.ts";
import type { Arrival } from "./outcome.ts";
import type { Share } from "./share.ts";

/** Each copy of a share's message that the provider has named. */
export function messagesOf({
  recipients,
  externalRef,
  externalUrl,
  settledAt,
  createdAt,
}: Pick<Arrival, "recipients"> &
  Pick<Share, "externalRef" | "externalUrl" | "settledAt" | "createdAt">): SentMessage[] {
  const sentAt = settledAt ?? createdAt;
  // One email has several recipients and one id.
  const copies = recipients?.some((each) => each.externalRef)
    ? recipients.map(({ id, ...each }) => ({ ...each, recipientId: id }))
    : [{ externalRef, externalUrl, recipientId: undefined }];
  return copies.flatMap((copy) =>
    copy.externalRef ? { ...copy, externalRef: copy.externalRef, sentAt } : [],
  );
}
