// How long a publish takes to reach the service, and how long the editor waits for the save.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "../../client/index.ts";
import { runUntilStopped } from "../../emulator/run-until-stopped.ts";
import { temporaryStack } from "../../emulator/temporary-stack.ts";
import { buildFunctions } from "../../scripts/build.ts";
import { buildPlugin } from "../build.ts";
import { startWordPress } from "../local/wordpress.ts";
import { startRelay } from "./support/relay.ts";
import { publishInClassicEditor, publishWithMetaBoxes } from "./support/routes.ts";
import { User } from "./support/user.ts";

const ROUNDS = 9;
/** Lets the site fall quiet again, its check of the channels included. */
const REST_MS = 4000;

const summary = (times) => {
  const sorted = times.map(Math.round).sort((a, b) => a - b);
  return `${sorted[Math.floor(sorted.length / 2)]} (${sorted.at(-1)})`;
};

await runUntilStopped(async (resources) => {
  await Promise.all([buildFunctions(), buildPlugin()]);
  const { baseUrl, operatorKey } = await temporaryStack(resources, { providers: "sandbox" });
  const wp = resources.use(await startWordPress({}));
  const relay = resources.adopt(await startRelay(baseUrl), ({ stop }) => stop());
  const { keys } = await createClient({ baseUrl, key: operatorKey })("POST /v1/sites", {
    name: "Bench",
    url: wp.url,
  });
  cpSync(
    join(import.meta.dirname, "support/other-plugins.php"),
    join(wp.dir, "wp-content/mu-plugins/other.php"),
  );
  const configure = (atOnce) =>
    wp.configure({
      CRIER_SERVICE_URL: relay.url,
      CRIER_SITE_KEY: keys.admin,
      DISABLE_WP_CRON: true,
      TEST_SENDS_AT_ONCE: atOnce,
    });
  await configure(true);
  const admin = await User.logIn(wp, "admin");

  // Each calls `start` when it has done what a person does before pressing Publish.
  const routes = {
    REST: (title) => admin.save({ title }),
    "Classic editor": (title, start) => publishInClassicEditor(admin, { post_title: title }, start),
    "Block editor, with meta boxes": async (title, start) =>
      (await publishWithMetaBoxes(admin, title, start))({}),
    "Command line": (title) =>
      wp.evaluate(`wp_insert_post(['post_title' => '${title}', 'post_status' => 'publish']);`),
    async Schedule(title, start) {
      const { id } = await admin.save({ title, status: "future", date: "2099-01-01T09:00:00" });
      await wp.evaluate(`$wpdb->update($wpdb->posts, ['post_date_gmt' => gmdate('Y-m-d H:i:s', time() - 60)], ['ID' => ${id}]);
        wp_schedule_single_event(time() - 60, 'publish_future_post', [${id}]);`);
      start();
      await fetch(`${wp.url}/wp-cron.php`);
    },
  };

  async function measure(publish, atOnce) {
    await configure(atOnce);
    const title = crypto.randomUUID();
    let startedAt = performance.now();
    await publish(title, () => (startedAt = performance.now()));
    const saved = performance.now() - startedAt;
    const arrival = () => relay.requests.find(({ body }) => body.includes(title));
    while (atOnce && !arrival()) await sleep(20);
    if (atOnce) await sleep(REST_MS);
    else await wp.evaluate("(new Crier\\Outbox\\Outbox())->clear();");
    return { saved, arrived: arrival()?.at - startedAt };
  }

  const table = {};
  for (const [name, publish] of Object.entries(routes)) {
    const [atOnce, byCron] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      byCron.push(await measure(publish, false));
      atOnce.push(await measure(publish, true));
    }
    table[name] = {
      "reaches the service": summary(atOnce.map(({ arrived }) => arrived)),
      save: summary(atOnce.map(({ saved }) => saved)),
      "save, if left to cron": summary(byCron.map(({ saved }) => saved)),
    };
  }
  console.log(`Milliseconds from the start of the save: the median of ${ROUNDS}, and the slowest.`);
  console.table(table);
  return 0;
});
