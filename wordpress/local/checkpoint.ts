import { rm } from "node:fs/promises";
import { join } from "node:path";
import { run } from "./system.ts";

/** Copies a site's content and database into `folder`, and resolves to a function that puts them back. */
export async function checkpoint(
  folder: string,
  content: string,
  socket: string,
): Promise<() => Promise<void>> {
  const [files, dump] = [join(folder, "checkpoint"), join(folder, "checkpoint.sql")];
  const login = ["--no-defaults", "-S", socket, "-u", "root"];
  await run(["cp", "-a", content, files]);
  await run(["mariadb-dump", ...login, "--add-drop-database", "-r", dump, "-B", "wordpress"]);
  return async () => {
    await rm(content, { recursive: true, force: true, maxRetries: 3 });
    await run(["cp", "-a", files, content]);
    await run(["mariadb", ...login, "-e", `source ${dump}`]);
  };
}
