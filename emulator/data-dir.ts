import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Secrets } from "../functions/src/platform/config.ts";
import { newSecrets } from "../functions/src/platform/new-secrets.ts";
import { UsageError } from "../terminal/usage-error.ts";
import { Journal, type Saving } from "./journal.ts";

/** Where one stack keeps its state between runs. Only one stack may use it at a time. */
export class DataDir {
  readonly #root: string;
  readonly #saving: Saving;
  readonly #journals: Journal<unknown>[] = [];

  constructor(root: string, saving: Saving = "at once") {
    this.#root = root;
    this.#saving = saving;
    mkdirSync(root, { recursive: true });
    const holder = holderOf(root);
    if (holder) {
      throw new UsageError(
        `Another stack (process ${holder}) is using ${root}. Stop it, or choose another --data-dir.`,
      );
    }
    writeFileSync(this.path("pid"), String(process.pid));
    rmSync(this.path("stack.json"), { force: true });
  }

  path(name: string): string {
    return join(this.#root, name);
  }

  journal<T>(name: string): Journal<T> {
    const journal = new Journal<T>(this.path(`${name}.jsonl`), this.#saving);
    this.#journals.push(journal);
    return journal;
  }

  /** The stack's secrets, made on its first run. For `--live`, OAuth apps are added to the file. */
  keys(): Secrets {
    const file = this.path("keys.json");
    if (!existsSync(file))
      writeFileSync(file, JSON.stringify(newSecrets("local"), null, 2), { mode: 0o600 });
    return JSON.parse(readFileSync(file, "utf8"));
  }

  release(): void {
    for (const journal of this.#journals) journal.close();
    rmSync(this.path("pid"), { force: true });
  }
}

/** The id of the running process that uses this data folder, if one does. */
export function holderOf(root: string): number | undefined {
  const file = join(root, "pid");
  const pid = existsSync(file) && Number(readFileSync(file, "utf8"));
  return pid && isRunning(pid) ? pid : undefined;
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // A killed process that nobody has reaped still answers signals.
    const stat = `/proc/${pid}/stat`;
    return !existsSync(stat) || !/\) Z /.test(readFileSync(stat, "utf8"));
  } catch {
    return false;
  }
}
