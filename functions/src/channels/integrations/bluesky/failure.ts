import { z } from "zod";
import type { HttpReply } from "../../../platform/outbound/http.ts";
import type { PublishResult } from "../../contracts/Integration.ts";
import { imageRefused } from "../../toolkit/image.ts";
import {
  failureByStatus,
  gone,
  msUntilReset,
  rateLimited,
  tokenRefused,
  unauthorized,
} from "../../toolkit/results.ts";

const ErrorBody = z.object({ error: z.string(), message: z.string().optional() });

export const DEACTIVATED: PublishResult = unauthorized(
  "The Bluesky account is deactivated. Reactivate it in Bluesky, then resume the connection.",
);

/** The name of an XRPC error, such as `RecordNotFound`. */
export function errorOf(reply: HttpReply): string | undefined {
  return reply.ok ? undefined : reply.json(ErrorBody)?.error;
}

export function failureOf(reply: HttpReply): PublishResult {
  const { error = "", message = error } = reply.json(ErrorBody) ?? {};
  if (error === "AccountTakedown") {
    return gone("Bluesky has taken this account down. Appeal there, or connect another.");
  }
  if (error === "AccountDeactivated") return DEACTIVATED;
  if (reply.status === 401 || ["ExpiredToken", "InvalidToken"].includes(error)) {
    return tokenRefused("Bluesky", "Enter a new app password as appPassword.");
  }
  if (reply.status === 429) return rateLimited("Bluesky", msUntilReset(reply, "ratelimit-reset"));
  if (["BlobNotFound", "BlobTooLarge", "InvalidMimeType"].includes(error)) {
    return imageRefused("Bluesky", message);
  }
  return failureByStatus("Bluesky", reply, message);
}
