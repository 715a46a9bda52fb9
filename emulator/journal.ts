import {
  appendFileSync,
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { tryParseJson } from "../functions/src/platform/json.ts";

/** When changes reach the disk. Saving them only on closing is quicker, but a kill loses them. */
export type Saving = "at once" | "on closing";

/** A map that survives a restart: each change is one line appended to its file. */
export class Journal<T> {
  readonly #file: string;
  readonly #saving: Saving;
  readonly #entries = new Map<string, T>();
  #descriptor: number | undefined;

  constructor(file: string, saving: Saving) {
    this.#file = file;
    this.#saving = saving;
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
    // A line that a kill cut short does not parse, and is passed over.
    for (const changes of lines.map(tryParseJson).filter(Array.isArray)) this.#apply(changes);
    this.#rewrite();
  }

  get(key: string): T | undefined {
    return this.#entries.get(key);
  }

  entries(): [string, T][] {
    return [...this.#entries];
  }

  set(key: string, value: T): void {
    this.write([[key, value]]);
  }

  delete(key: string): void {
    this.write([[key, null]]);
  }

  clear(): void {
    writeFileSync(this.#file, "");
    this.#entries.clear();
  }

  /** Applies several changes, all or none. Null deletes. */
  write(changes: [string, T | null][]): void {
    if (this.#saving === "at once") {
      this.#descriptor ??= openSync(this.#file, "a");
      appendFileSync(this.#descriptor, `${JSON.stringify(changes)}\n`);
    }
    this.#apply(changes);
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
    if (this.#saving === "on closing") this.#rewrite();
  }

  #rewrite(): void {
    const lines = [...this.#entries].map((entry) => `${JSON.stringify([entry])}\n`);
    writeFileSync(`${this.#file}.tmp`, lines.join(""), { mode: 0o600 });
    renameSync(`${this.#file}.tmp`, this.#file);
  }

  #apply(changes: [string, T | null][]): void {
    for (const [key, value] of changes) {
      if (value === null) this.#entries.delete(key);
      else this.#entries.set(key, value);
    }
  }
}
