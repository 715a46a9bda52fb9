import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { currentRecord, RECORD_NAME } from "./build-record.ts";

const MINUTE = 60_000;

test.each([
  ["nothing has changed", true, MINUTE, undefined],
  ["a source was changed as it began", false, 0, undefined],
  ["a source is gone", false, MINUTE, "source.ts"],
  ["a chunk is gone", false, MINUTE, "chunk.js"],
  ["it has no record", false, MINUTE, RECORD_NAME],
  ["it is dated in the future", false, 5 * MINUTE, undefined],
])("whether a build is current when %s: %s", (_, isCurrent, sinceChangeMs, removed) => {
  const folder = mkdtempSync(join(tmpdir(), "crier-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const record = {
    inputs: ["source.ts"],
    outputs: ["chunk.js"],
    startedAt: Date.now() + sinceChangeMs,
  };
  for (const name of ["source.ts", "chunk.js", RECORD_NAME])
    if (name !== removed) writeFileSync(join(folder, name), JSON.stringify(record));
  vi.setSystemTime(Date.now() + 2 * MINUTE);
  onTestFinished(() => void vi.useRealTimers());
  expect(currentRecord(folder, folder)).toEqual(isCurrent ? record : undefined);
});
