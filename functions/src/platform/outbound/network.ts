// What lies beyond the address guard: the machine's sockets, or the simulator's providers.

import type { Readable } from "node:stream";

/** Returns nothing if a request may leave at once, and else a promise that rejects if it may not. */
export type Clearance = () => Promise<void> | undefined;

/** Takes each message that comes over a WebSocket, and returns those to send in answer, or ends the talk. */
export type Conversation = (frame: string) => string[] | "close";

/** A body that is too large to hold. Its chunks are read once, and each lasts only until the next is asked for. */
export interface StreamedBody {
  length: number;
  chunks: AsyncIterable<Uint8Array>;
}

export interface Transmission {
  url: URL;
  /** Where to connect. Absent only for a local sandbox. */
  addresses?: string[];
  method: string;
  headers: Record<string, string>;
  body?: Uint8Array | StreamedBody;
  repeatable: boolean;
  maxBytes: number;
  /** On `clock.elapsed()`'s clock. */
  endsAt: number;
  /** Asked once the socket is open, since opening one can take seconds. */
  clearance?: Clearance;
  websocket?: Conversation;
  streamsReply?: boolean;
}

export interface Received {
  status: number;
  headers: Headers;
  bytes: Buffer;
  /** The body was over the limit, or broke off. The status still stands. */
  incomplete: boolean;
  /** In place of `bytes`, for a success that was asked for as a stream. Read it or destroy it. */
  stream?: Readable;
}

export interface SmtpServer {
  host: string;
  port: number;
  /** TLS from the first byte. Otherwise STARTTLS, which the server must offer. */
  secure: boolean;
  user: string;
  pass: string;
}

export interface SmtpRequest {
  server: SmtpServer;
  /** Without one, the client only logs in. */
  mail?: {
    /** Who gets this copy. `to` is only the header. */
    recipient: string;
    from: { name: string; address: string };
    to: string[];
    messageId: string;
    subject: string;
    html: string;
    text: string;
    headers: Record<string, string>;
  };
}

/** The server's last word, and the step that it answered. */
export interface SmtpReply {
  ok: boolean;
  step: "greeting" | "login" | "sender" | "envelope" | "data";
  status: number;
  text: string;
}

export interface Network {
  resolve(hostname: string): Promise<string[]>;
  transmit(transmission: Transmission): Promise<Received>;
  converse(request: SmtpRequest & Pick<Transmission, "endsAt" | "clearance">): Promise<SmtpReply>;
}
