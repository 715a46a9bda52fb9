import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { isRecord } from "../../functions/src/platform/json.ts";
import type { Fields } from "../input.ts";
import { assertUsable, lostKeys } from "../secrets-value.ts";
import { type Calls, SECRET } from "./calls.ts";
import { CallError, jsonIn, type Programs } from "./programs.ts";

const Versions = z.object({
  secrets: z.array(z.object({ versionId: z.coerce.number(), state: z.string() })),
});

export interface Version {
  number: number;
  /** Empty if the version does not hold a JSON object. */
  value: Fields;
}

/** Makes the next value from the present one, which is undefined before the first. */
export type Edit = (present: Fields | undefined) => Fields;

/** `CRIER_SECRETS` in Secret Manager. It only ever adds versions, and no new one lacks a key by accident. */
export class SecretStore {
  readonly #programs: Programs;
  readonly #calls: Calls;
  /** A version's value never changes. */
  readonly #values = new Map<number, Fields>();

  constructor(programs: Programs, calls: Calls) {
    this.#programs = programs;
    this.#calls = calls;
  }

  /** The version that a deploy would use. Undefined only if Google says that there is none. */
  async latest(): Promise<Version | undefined> {
    const { secrets } = await this.#programs
      .read(this.#calls.listSecretVersions(), Versions)
      .catch((error: unknown) => {
        if (error instanceof CallError && /HTTP Error: 404, Secret /.test(error.reason))
          return { secrets: [] };
        throw error;
      });
    for (const { versionId, state } of secrets)
      if (state !== "ENABLED") this.#values.set(versionId, {});
    const [newest] = secrets.toSorted((a, b) => b.versionId - a.versionId);
    if (!newest) return undefined;
    const { versionId: number, state } = newest;
    // A disabled version may hold the only copy of a key. A destroyed one holds nothing.
    if (state === "DISABLED")
      throw new Error(
        `Version ${number} of ${SECRET} is disabled. Enable it: gcloud secrets versions enable ${number} --secret=${SECRET} --project=${this.#calls.projectId}`,
      );
    return { number, value: await this.read(number) };
  }

  /** Empty for a version that is disabled or destroyed. */
  async read(number: number): Promise<Fields> {
    const known = this.#values.get(number);
    if (known) return known;
    const json = jsonIn(
      await this.#programs.run(this.#calls.readSecret(number), { output: "secret" }),
    );
    const value = isRecord(json) ? json : {};
    this.#values.set(number, value);
    return value;
  }

  /** Adds a version, unless the edit changes nothing. `dropping` names the keys that are meant to go. */
  async change(edit: Edit, dropping: string[] = []): Promise<Version> {
    let present = await this.latest();
    const value = edit(present?.value);
    if (present && isDeepStrictEqual(value, present.value)) return present;
    let written = await this.#add(value, present, dropping);

    // Secret Manager has no conditional write, but its numbers show that somebody else's came between.
    while (written.number > (present?.number ?? 0) + 1) {
      const theirs = { number: written.number - 1, value: await this.read(written.number - 1) };
      present = written;
      written = await this.#add(edit(theirs.value), theirs, dropping);
    }
    return written;
  }

  async #add(value: Fields, over: Version | undefined, dropping: string[]): Promise<Version> {
    assertUsable(value);
    const lost = lostKeys(over?.value ?? {}, value).filter((id) => !dropping.includes(id));
    if (lost.length > 0)
      throw new Error(
        `The new value of ${SECRET} would lose the key ${lost.join(" and ")}, so it was not stored.`,
      );

    const call = this.#calls.addSecretVersion();
    const said = await this.#programs.run(call, { input: JSON.stringify(value), output: "secret" });
    const number = Number(/Created a new secret version \S+\/versions\/(\d+)/.exec(said)?.[1]);
    if (!number) throw new CallError(call, "It did not say which version it made.");
    this.#values.set(number, value);
    return { number, value };
  }
}
