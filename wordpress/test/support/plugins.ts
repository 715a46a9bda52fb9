import { randomInt } from "node:crypto";
import { renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** Runs this PHP as a must-use plugin until the test ends, or until what it returns is called. */
export function withPlugin(wp, code, name = "host") {
  const path = join(wp.server.dir, `wp-content/mu-plugins/${name}.php`);
  const remove = () => rmSync(path, { force: true });
  // Moved in whole, or a request that is under way could have PHP cache it as empty.
  const draft = `${path}.draft`;
  writeFileSync(draft, `<?php ${code}`);
  // PHP's cache would take it for the last test's file if both were written in the same second.
  const time = randomInt(1, 1e9);
  utimesSync(draft, time, time);
  renameSync(draft, path);
  onTestFinished(remove);
  return remove;
}
