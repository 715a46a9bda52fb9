// What a provider says of a message after it has accepted it.

import type { ConnectionRecord, Integration } from "./Integration.ts";

/** In the order in which one overrides another, since reports repeat and come out of order. */
export const RECEIPT_STATUSES = ["delivered", "read", "complained", "failed", "bounced"] as const;

export interface Receipt {
  externalRef: string;
  recipient: string;
  status: (typeof RECEIPT_STATUSES)[number];
  /** The provider's own words on a failure. */
  detail?: string;
}

export interface ReportingIntegration extends Integration {
  /** Undefined unless the provider signed these very bytes for this connection. */
  readReceipts(connection: ConnectionRecord, body: Buffer, headers: Headers): Receipt[] | undefined;
  /** For a provider that tries an address before it uses it. Undefined refuses. */
  answerChallenge?(connection: ConnectionRecord, query: URLSearchParams): string | undefined;
}

export function isReportingIntegration(i: Integration): i is ReportingIntegration {
  return "readReceipts" in i;
}
