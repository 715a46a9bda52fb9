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

/** A map that survives a restart, and a kill: each change is one line appended to its file. */
export class Journal<T> {
  readonly #file: string;
  readonly #entries = new Map<string, T>();
  #descriptor: number | undefined;

  constructor(file: string) {
    this.#file = file;
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
    // A line that a kill cut short does not parse, and is passed over.
    for (const changes of lines.map(tryParseJson).filter(Array.isArray)) this.#apply(changes);
    const compacted = [...this.#entries].map((entry) => `${JSON.stringify([entry])}\n`);
    writeFileSync(`${file}.tmp`, compacted.join(""), { mode: 0o600 });
    renameSync(`${file}.tmp`, file);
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
    this.#descriptor ??= openSync(this.#file, "a");
    appendFileSync(this.#descriptor, `${JSON.stringify(changes)}\n`);
    this.#apply(changes);
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #apply(changes: [string, T | null][]): void {
    for (const [key, value] of changes) {
      if (value === null) this.#entries.delete(key);
      else this.#entries.set(key, value);
    }
  }
}
