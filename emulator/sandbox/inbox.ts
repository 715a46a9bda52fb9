import { EventEmitter } from "node:events";
import type { Memory, Message } from "./host.ts";

/** Every message that the sandbox providers have accepted. */
export class Inbox extends EventEmitter<{ message: [Message]; change: [Message] }> {
  readonly #saved: Memory<Message>;
  /** By integration, and then by id. */
  readonly #byChannel = new Map<string, Map<string, Message>>();
  #lastId: number;

  constructor(saved: Memory<Message>) {
    super();
    this.setMaxListeners(0);
    this.#saved = saved;
    for (const message of this.all()) this.#index(message);
    this.#lastId = Number(this.all().at(-1)?.id ?? 1_000_000);
  }

  all(): Message[] {
    return this.#saved.entries().map(([, message]) => message);
  }

  /** One channel's messages that have not been removed. */
  shownOn(integrationId: string): Message[] {
    return [...(this.#byChannel.get(integrationId)?.values() ?? [])].filter(
      (each) => !each.removedAt,
    );
  }

  clear(): void {
    this.#byChannel.clear();
    this.#saved.clear();
  }

  replace(message: Message): Message {
    this.#saved.set(message.id, message);
    this.#index(message);
    this.emit("change", message);
    return message;
  }

  add(content: Omit<Message, "id">): Message {
    const message = { id: String(++this.#lastId), ...content };
    this.#saved.set(message.id, message);
    this.#index(message);
    this.emit("message", message);
    return message;
  }

  #index(message: Message): void {
    const own = this.#byChannel.get(message.integrationId) ?? new Map<string, Message>();
    this.#byChannel.set(message.integrationId, own.set(message.id, message));
  }
}
