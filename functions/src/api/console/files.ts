import { hash } from "node:crypto";
import { readFile } from "node:fs/promises";

/** The build puts these beside the code. The simulator runs the source, and uses the build's. */
const FOLDER = new URL(
  import.meta.url.endsWith(".ts") ? "../../../lib/public/" : "public/",
  import.meta.url,
);

export interface BuiltFile {
  bytes: Buffer<ArrayBuffer>;
  sha256: string;
}

/** One of the console's files, or the plugin's zip. */
export async function builtFile(name: string): Promise<BuiltFile> {
  const bytes = await readFile(new URL(name, FOLDER));
  return { bytes, sha256: hash("sha256", bytes) };
}
