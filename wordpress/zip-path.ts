import { join } from "node:path";

/** In a file of its own, since an installed package has the zip but not the tools that build it. */
export const ZIP_PATH: string = join(import.meta.dirname, "dist/crier.zip");
