import { rename, rm } from "node:fs/promises";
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
    // Swapped in whole, since a request that is still running may read the plugin or write its log.
    const [fresh, used] = [`${files}.fresh`, `${files}.used`];
    await run(["cp", "-a", files, fresh]);
    await rename(content, used);
    await rename(fresh, content);
    await rm(used, { recursive: true, force: true, maxRetries: 3 });
    await run(["mariadb", ...login, "-e", `source ${dump}`]);
  };
}
