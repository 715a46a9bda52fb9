import type { Hono } from "hono";
import type { Part as MessagePart } from "../../functions/src/channels/contracts/message.ts";
import type { JsonObject } from "../../functions/src/platform/json.ts";
import type { Journal } from "../journal.ts";

/** A stand-in works its parts out from the request alone. An image without alternative text has an empty one. */
export type Part = MessagePart & { text: string };

export interface Message {
  id: string;
  integrationId: string;
  at: number;
  /** The channel, chat or account. Never a secret. */
  to: string;
  parts: Part[];
  /** Whoever the provider would have notified because of the text. */
  mentions: string[];
  /** The request body as it arrived. */
  payload: unknown;
  /** The id of the message that it answers or comments on. */
  replyTo?: string;
  editedAt?: number;
  removedAt?: number;
}

export type Memory<T> = Pick<Journal<T>, "get" | "set" | "delete" | "entries" | "clear">;

/** What a stand-in has to work with. */
export interface World {
  now(): number;
  /** The stand-in's own memory. It survives a restart. */
  state: Memory<JsonObject>;
  /** Puts a message in the inbox, and returns it with its id, which is all digits. */
  show(
    message: Pick<Message, "to" | "parts" | "payload" | "replyTo"> & { mentions?: string[] },
  ): Message;
  /** Changes what a message shows. `mentions` are those whom the edit would notify. */
  edit(
    message: Message,
    changes: Partial<Pick<Message, "parts" | "payload" | "mentions">>,
  ): Message;
  remove(message: Message): void;
  /** What this stand-in has shown and not removed, oldest first. */
  shown(): Message[];
  /** Fetches a picture as a provider would. Undefined if there is none at the address. */
  fetchPicture(url: string): Promise<PictureFile | undefined>;
  fetchVideo(url: string): Promise<VideoFile | undefined>;
}

export interface VideoFile {
  bytes: Buffer;
  seconds: number;
  width: number;
  height: number;
  codec: string | null;
}

export interface PictureFile {
  bytes: Buffer;
  mimeType: string;
  width: number;
  height: number;
}

/**
 * A stand-in for some outside hosts. A channel's is the default export of `NAME.stand-in.ts` in its
 * folder, and `hosts/` has those of no one channel. Several may share a host: the first that has a
 * route for a request answers it.
 */
export interface SandboxHost {
  hosts: RegExp;
  routes(app: Hono, world: World): void;
  /** Loads what its first request would have to wait for. */
  warmUp?(): unknown;
}

/** A sender may say in this header when its request left, in real time. That time then stands for its arrival. */
export const LEFT_AT = "x-sandbox-left-at";

export interface SandboxRequest {
  method: string;
  url: URL;
  headers: Headers;
  body: Buffer;
  at: number;
  /** What the stand-in answered, unless a fault took its place. */
  answer?: { status: number; body: Buffer };
}

/** Makes matching requests go wrong. */
export interface Fault {
  when(request: SandboxRequest): boolean;
  /** `drop` resets the connection, and `hang` never answers. With no response, the provider answers. */
  answer:
    | "drop"
    | "hang"
    | ((request: SandboxRequest) => Response | undefined | Promise<Response | undefined>);
  /** The provider acts on the request first, so only its answer is lost. */
  afterStoring?: boolean;
  /** Once, if unset. */
  times?: number;
}

/** A stand-in for a channel's provider. It refuses what the real one documents that it refuses. */
export interface SandboxProvider extends SandboxHost {
  integrationId: string;
  name: string;
  /** For a provider connected by OAuth: the ids of the apps that the stack sets up for it. */
  oauthAppIds?: string[];
  /** The optional scopes that those apps have. */
  oauthScopes?: string[];
  /** It is reached by WebSocket, where an answer has no status and states no wait. */
  hasFrames?: true;
  /** What connects a new account. `seed` is hexadecimal, and every secret must contain it. */
  account(seed: string): { config: JsonObject; settings?: JsonObject };
  /** For a key whose permissions its owner picks: what each call needs, by its method and path. */
  permissions?: [call: RegExp, permission?: string][];
  /** Whether this is the request that makes a message appear. */
  isSend(request: SandboxRequest): boolean;
  /** The provider's own answers to a send, for the conformance suite. */
  refusals: {
    rejected(): Response;
    rateLimited(seconds: number, now: number): Response;
    gone?(): Response;
    /** One that every message would get, though the target exists. */
    needsMending?(): Response;
    unauthorized?(): Response;
  };
}

export function isProvider(host: SandboxHost): host is SandboxProvider {
  return "integrationId" in host;
}
