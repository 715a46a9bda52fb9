import { cpSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import { startWordPress } from "../../local/wordpress.ts";
import { keepUntilExit } from "./kept.ts";

const EDITION = process.env.WORDPRESS_EDITION;

let idle;

/** A WordPress as it is just after installation, with a user in each role. `zip` is another plugin. */
export async function borrowWordPress(zip) {
  const kept = zip ? undefined : idle;
  if (kept) idle = undefined;
  await kept?.restore();
  const loan = kept ?? (await start(zip));
  return {
    server: loan.server,
    async giveBack() {
      if (zip || idle) await loan.server[Symbol.asyncDispose]();
      else idle = loan;
    },
  };
}

async function start(zip) {
  const server = await startWordPress({
    age: EDITION === "oldest" ? "oldest" : "current",
    isNetwork: EDITION === "network",
    zip,
    folder: inject("stacksFolder"),
  });
  keepUntilExit(() => server[Symbol.asyncDispose]());
  cpSync(
    join(import.meta.dirname, "other-plugins.php"),
    join(server.dir, "wp-content/mu-plugins/other-plugins.php"),
  );
  await server.configure({ DISABLE_WP_CRON: true });
  await server.evaluate(`foreach (['editor', 'author', 'contributor', 'subscriber'] as $role) {
    wp_insert_user(['user_login' => $role, 'user_pass' => '${server.password}', 'role' => $role]);
  }`);
  return { server, restore: await server.checkpoint() };
}
