import type { HttpReply } from "../../platform/outbound/http.ts";
import {
  type EditableIntegration,
  type Engagement,
  MESSAGE_GONE,
  type MeasurableIntegration,
  type RemovableIntegration,
  type SentMessage,
} from "../contracts/after.ts";
import type { ConnectionRecord, NotifyResult, PublishResult } from "../contracts/Integration.ts";
import { type Failure, rejected } from "./results.ts";

export type Editing = Pick<EditableIntegration, "edit">;
export type Removing = Pick<RemovableIntegration, "remove">;
export type Measuring = Pick<MeasurableIntegration, "measuring" | "figuresOf">;

export const DONE: NotifyResult = { status: "ok" };
export const windowClosed = (message: string): Failure => rejected(message, "window_closed");
export const ALREADY_GONE: Failure = rejected("The message is no longer there.", MESSAGE_GONE);

/** The result of an edit or a removal at a provider whose status says it all. */
export function changed(
  reply: HttpReply,
  failureOf: (reply: HttpReply) => PublishResult,
): PublishResult {
  // A page is somebody else's, such as a gateway's.
  if (reply.text.trimStart().startsWith("<")) return failureOf(reply);
  return reply.ok ? DONE : reply.status === 404 ? ALREADY_GONE : failureOf(reply);
}

/** For a provider that gives the figures of one message at a time. */
export function oneByOne(
  figuresOf: (connection: ConnectionRecord, sent: SentMessage) => Promise<Engagement | undefined>,
): Measuring {
  return {
    measuring: { batchSize: 1 },
    async figuresOf(connection, [sent]) {
      const figures = sent && (await figuresOf(connection, sent));
      return new Map(sent && figures ? [[sent.externalRef, figures]] : []);
    },
  };
}

/** For a provider that counts each emoji apart. */
export function sumOf(reactions: { count: number }[]): number {
  return reactions.reduce((sum, { count }) => sum + count, 0);
}
