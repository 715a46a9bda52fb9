// What a build was made from, so that one whose sources are unchanged need not be made again.
import { existsSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { tryParseJson } from "../functions/src/platform/json.ts";

export const RECORD_NAME = "build.json";

const BuildRecord = z.object({
  startedAt: z.number(),
  /** Relative to the functions' folder. */
  inputs: z.array(z.string()),
  outputs: z.array(z.string()),
});
export type BuildRecord = z.output<typeof BuildRecord>;

/** A build's files by name, and the absolute paths of what it was made from. */
export interface Built {
  files: Map<string, Uint8Array>;
  inputs: string[];
}

/** Some file systems round a file's time down to this. */
const GRAIN_MS = 2000;

/** The record of the build in `lib`, if that is whole and none of its inputs has changed since. */
export function currentRecord(functionsDir: string, lib: string): BuildRecord | undefined {
  const file = join(lib, RECORD_NAME);
  if (!existsSync(file)) return undefined;
  const record = BuildRecord.safeParse(tryParseJson(readFileSync(file, "utf8"))).data;
  if (!record || record.startedAt > Date.now()) return undefined;
  // No program can set this time back, as it can the time of modification.
  const changedAt = (path: string): number =>
    statSync(resolve(functionsDir, path), { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
  const isCurrent =
    record.inputs.every((path) => changedAt(path) < record.startedAt - GRAIN_MS) &&
    record.outputs.every((name) => existsSync(join(lib, name)));
  return isCurrent ? record : undefined;
}
