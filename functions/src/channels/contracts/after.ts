// What a channel can do with a message once it is out. Each call must be harmless to repeat.

import type {
  AdaptedContent,
  ConnectionRecord,
  Integration,
  MessageContext,
  PublishResult,
} from "./Integration.ts";

/** A message as its result named it. */
export interface SentMessage {
  externalRef: string;
  externalUrl?: string;
  /** On a channel that sends to several in turn: whose copy this is. */
  recipientId?: string;
  refScope?: string;
  albumRefs?: string[];
  /** Epoch milliseconds. */
  sentAt: number;
}

/** The code of a result that says that the provider no longer has the message. */
export const MESSAGE_GONE = "message_gone";

export interface EditableIntegration extends Integration {
  /** Replaces the words. It notifies nobody anew. A result may name a new reference. */
  edit(ctx: EditContext): Promise<PublishResult>;
  /** An edit also replaces the picture, which otherwise stays, as does a link's card. */
  readonly editsPicture?: boolean;
}

export interface EditContext extends MessageContext {
  sent: SentMessage;
  /** For a channel that adapts: the new words. */
  content?: AdaptedContent;
}

export interface RemovableIntegration extends Integration {
  remove(connection: ConnectionRecord, sent: SentMessage): Promise<PublishResult>;
}

/** A figure that the provider does not give is absent. */
export interface Engagement {
  likes?: number;
  reposts?: number;
  replies?: number;
  views?: number;
}

export interface MeasurableIntegration extends Integration {
  /** How many messages one call of `figuresOf` may be given, and what reading costs, if anything. */
  readonly measuring: { batchSize: number; cost?: string };
  /** By `externalRef`. A message that the provider no longer has is left out. */
  figuresOf(connection: ConnectionRecord, sent: SentMessage[]): Promise<Map<string, Engagement>>;
}

export function isEditableIntegration(i: Integration): i is EditableIntegration {
  return "edit" in i;
}

export function isRemovableIntegration(i: Integration): i is RemovableIntegration {
  return "remove" in i;
}

export function isMeasurableIntegration(i: Integration): i is MeasurableIntegration {
  return "figuresOf" in i;
}

/** Can carry several posts in one message, laid out as it lays out an owner's template. */
export interface DigestIntegration extends Integration {
  readonly takesDigests: true;
}

export function isDigestIntegration(i: Integration): i is DigestIntegration {
  return "takesDigests" in i;
}
