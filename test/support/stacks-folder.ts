import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A stack that a worker has kept ends with that worker, which gets no chance to remove its data. */
export function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), "crier-stacks-"));
  project.provide("stacksFolder", folder);
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
