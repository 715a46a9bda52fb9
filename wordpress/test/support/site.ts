import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";
import { useCrier } from "../../../test/support/crier.ts";
import { startWordPress } from "../../local/wordpress.ts";
import { startRelay } from "./relay.ts";
import { User } from "./user.ts";

export const IS_NETWORK = process.env.WORDPRESS_EDITION === "network";
export const IS_OLDEST = process.env.WORDPRESS_EDITION === "oldest";

/**
 * Any other line fails a test, whichever file it names. WordPress notes it when two runs of cron
 * overlap, and PHP dislikes two signatures in Debian's copy of the functions for networks.
 */
const WORDPRESS_OWN =
  /Cron (un|re)schedule event error|Optional parameter \$meta .*wp-includes\/ms-functions\.php/;

/**
 * One WordPress and one local stack for a test file. Each test gets a new site in the service, and
 * a plugin that is set up for it. Nothing is sent until the test runs cron, unless `atOnce` is set.
 */
export function useWordPress({
  atOnce = false,
  zip = undefined,
  stack = {},
  knownWarning = undefined,
} = {}) {
  const crier = useCrier({ ...stack, atRealTime: true });
  const wp = {
    crier,

    configure: (constants = {}) =>
      wp.server.configure({ DISABLE_WP_CRON: true, TEST_SENDS_AT_ONCE: atOnce, ...constants }),

    /** Runs PHP inside WordPress as nobody, and resolves to what it returns. */
    php: async (code, url?) =>
      JSON.parse(
        await wp.server.evaluate(
          `echo json_encode((function () { global $wpdb; ${code} })());`,
          url,
        ),
      ),

    /** Moves the outbox and WP-Cron this far on in time. */
    passTime: (seconds) =>
      wp.php(`
        $wpdb->query("UPDATE {$wpdb->prefix}crier_outbox SET due_at = due_at - ${seconds}, created_at = created_at - ${seconds}");
        if ($at = wp_next_scheduled('crier_send')) {
          wp_clear_scheduled_hook('crier_send');
          wp_schedule_single_event($at - ${seconds}, 'crier_send');
        }`),

    /** Lets time pass, runs WP-Cron, and waits for the service to do what follows. */
    async cron(seconds = 10) {
      await wp.passTime(seconds);
      await fetch(`${wp.server.url}/wp-cron.php`);
      await crier.stack.jobs.drain();
    },

    outbox: () => wp.php('return $wpdb->get_results("SELECT * FROM {$wpdb->prefix}crier_outbox");'),

    /** Every event that has left WordPress during this test. */
    events: () =>
      wp.relay.requests
        .filter(({ url }) => url === "/channelsPostEvent")
        .map(({ body }) => JSON.parse(body)),

    /** What the webhook's receiver has got. */
    hooks: () => crier.messages("webhook").map(({ payload }) => payload),

    logIn: (login) => User.logIn(wp.server, login),
  };

  beforeAll(async () => {
    wp.server = await startWordPress({
      age: IS_OLDEST ? "oldest" : "current",
      isNetwork: IS_NETWORK,
      zip,
    });
    wp.relay = await startRelay(crier.stack.baseUrl);
    cpSync(
      join(import.meta.dirname, "other-plugins.php"),
      join(wp.server.dir, "wp-content/mu-plugins/other-plugins.php"),
    );
    await wp.configure();
    await wp.php(`foreach (['editor', 'author', 'contributor', 'subscriber'] as $role) {
      wp_insert_user(['user_login' => $role, 'user_pass' => '${wp.server.password}', 'role' => $role]);
    }`);
    wp.admin = await wp.logIn("admin");
  });

  beforeEach(async () => {
    wp.site = await crier.site({ name: "Harbour Notes", url: wp.server.url });
    await wp.configure();
    await wp.php(`
      (new Crier\\Outbox\\Outbox())->clear();
      delete_option('crier_registered_url');
      wp_clear_scheduled_hook('crier_checkup');
      update_option('crier_settings', ['url' => '${wp.relay.url}', 'key' => '${wp.site.keys.admin}']);`);
    wp.relay.fault = undefined;
    wp.relay.requests.length = 0;
  });

  afterEach(() => {
    const path = join(wp.server.dir, "wp-content/debug.log");
    const log = existsSync(path) ? readFileSync(path, "utf8") : "";
    rmSync(path, { force: true });
    expect
      .soft(
        log
          .split("\n")
          .filter((line) => line && !WORDPRESS_OWN.test(line) && !knownWarning?.test(line)),
      )
      .toEqual([]);
  });

  afterAll(async () => {
    wp.relay?.stop();
    await wp.server?.[Symbol.asyncDispose]();
  });

  return wp;
}
