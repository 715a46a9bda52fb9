import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { useBrowser } from "./support/browser.ts";
import { withPlugin } from "./support/plugins.ts";
import { useWordPress } from "./support/site.ts";

const wp = useWordPress();
const browser = useBrowser(wp);

const php = (value) =>
  `json_decode(base64_decode('${Buffer.from(JSON.stringify(value)).toString("base64")}'), true)`;
/** Posts from before the plugin was there. Resolves to their ids. */
const oldPosts = (...posts) =>
  wp.php(`define('WP_IMPORTING', true); kses_remove_filters();
    return array_map(fn ($post) => wp_insert_post($post + ['post_status' => 'publish', 'post_date' => '2020-03-01 09:00:00', 'post_content' => '<p>The tide was out.</p>']), ${php(posts)});`);
const act = async (action) => (await wp.admin.rest(`/crier/v1/archive/${action}`, {})).body;
const progress = async () => (await wp.admin.rest("/crier/v1/archive")).body;
const runImport = () => wp.php("do_action('crier_import');");
const importAll = () => act("start").then(runImport).then(progress);
const archive = async () => (await wp.site.client("GET /v1/posts", { limit: 100 })).data;
const titles = async () => (await archive()).map(({ title }) => title).sort();
const allThatLeft = () => JSON.stringify(wp.relay.requests);
const withPaywalls = () =>
  withPlugin(wp, `require '${join(import.meta.dirname, "support/paywalls.php")}';`, "paywalls");
const category = (name) =>
  wp.php(
    `return (int) (term_exists('${name}', 'category') ?: wp_insert_term('${name}', 'category'))['term_id'];`,
  );

beforeEach(() =>
  wp.php(
    `$wpdb->query("DELETE FROM $wpdb->posts WHERE post_type = 'post'"); delete_option('crier_other_sharers');`,
  ),
);

test("an owner imports the old posts, sees how far it is, and no channel hears of them", async () => {
  await wp.site.connect("webhook");
  await wp.site.connect("slack-webhook");
  await oldPosts(...Array.from({ length: 22 }, (_, n) => ({ post_title: `Old ${n}` })));
  await runImport();
  expect(await archive()).toEqual([]);
  expect((await (await wp.logIn("editor")).rest("/crier/v1/archive/start", {})).status).toBe(403);

  await browser.open("admin.php?page=crier-settings");
  await browser.see("22 posts have yet to be imported");
  await browser.button("Import old posts").click();
  await browser.see("You can leave this page");
  await browser.button("Stop importing").click();
  await browser.button("Go on importing").scrollIntoViewIfNeeded();
  await browser.inspectAtBothWidths("archive-stopped");
  await wp.cron();
  expect(await archive()).toEqual([]);

  await browser.button("Go on importing").click();
  await browser.see("You can leave this page");
  await expect.poll(() => wp.cron().then(progress)).toMatchObject({ status: "done" });
  await browser.see("22 posts are in the archive");
  expect(await archive()).toHaveLength(22);
  await wp.crier.advance(3600);
  expect(wp.crier.messages()).toEqual([]);
});

test("only what a visitor can read leaves", async () => {
  withPaywalls();
  withPlugin(
    wp,
    "add_filter('crier_post_is_private', fn ($is, $post) => $is || $post->post_name === 'guarded', 10, 2);",
  );
  const secret = { post_title: "CANARY", post_content: "CANARY" };
  const paid = "<p>The harbour board met on Monday.</p><p>The CANARY fees will double.</p>";
  await oldPosts(
    ...["private", "draft", "trash"].map((post_status) => ({ ...secret, post_status })),
    { ...secret, post_password: "x" },
    { ...secret, post_name: "guarded" },
    {
      post_title: "Fees",
      post_content: paid,
      post_excerpt: "CANARY fees in short",
      post_category: [await category("late-filter")],
    },
  );
  expect(await importAll()).toMatchObject({ status: "done", imported: 1, hidden: 2 });
  expect(allThatLeft()).toContain("The harbour board met");
  expect(allThatLeft()).not.toContain("CANARY");
});

test("an imported post leaves the archive when it is withdrawn, also if its type is no longer shared", async () => {
  const [id] = await oldPosts({ post_title: "Going" }, { post_title: "Staying" });
  await importAll();
  await wp.admin.rest("/crier/v1/settings/post-types", { postTypes: [] });
  await wp.admin.save({ id, status: "private" });
  await wp.cron();
  expect(await titles()).toEqual(["Staying"]);
  expect(wp.crier.stored()).not.toContain("Going");
});

test("a coming pick that has gone behind a paywall, without being saved, loses its text", async () => {
  withPaywalls();
  const [id] = await oldPosts({
    post_title: "Fees",
    post_content: "<p>The CANARY fees will double.</p>",
  });
  await importAll();
  const at = new Date(wp.crier.stack.clock.now() + 3_600_000).toISOString().slice(11, 16);
  await wp.site.connect("mastodon", {
    settings: { slots: [{ at }], evergreen: { cooldownDays: 30 } },
  });
  await wp.php(
    `wp_set_post_categories(${id}, [${await category("template")}]); do_action('crier_checkup'); do_action('crier_recheck');`,
  );
  await wp.cron();
  await wp.crier.advance(7200);
  expect(wp.crier.messages("mastodon")).toHaveLength(1);
  expect(JSON.stringify(wp.crier.messages())).not.toContain("CANARY");
});

test("an outage only delays it, and a post that cannot be rendered costs only itself", async () => {
  withPlugin(wp, "add_shortcode('dies', function () { exit; });");
  await oldPosts(
    ...[{ post_title: "First" }, { post_title: "Dies", post_content: "[dies]" }],
    ...[{ post_title: "Second" }, { post_title: "Third" }],
  );
  await act("start");
  wp.relay.fault = "down";
  // The post that kills PHP ends its run, and cron begins another.
  const runAgain = () =>
    runImport()
      .catch(() => undefined)
      .then(progress);
  for (let runs = 0; runs < 5; runs++) await runAgain();
  expect(await progress()).toMatchObject({
    status: "running",
    failed: 0,
    error: expect.any(String),
  });
  wp.relay.fault = undefined;
  await expect.poll(runAgain).toMatchObject({ status: "done", failedTitles: ["Dies"] });
  expect(await titles()).toEqual(["First", "Second", "Third"]);
});

const B2S_TABLES = `
  $wpdb->query("CREATE TABLE IF NOT EXISTS {$wpdb->prefix}b2s_posts (id INT AUTO_INCREMENT PRIMARY KEY, post_id INT, network_details_id INT,
    publish_date DATETIME, publish_link VARCHAR(255), publish_error_code VARCHAR(100) DEFAULT '', hide INT DEFAULT 0, post_for_approve INT DEFAULT 0)");
  $wpdb->query("CREATE TABLE IF NOT EXISTS {$wpdb->prefix}b2s_posts_network_details (id INT PRIMARY KEY, network_id INT)");
  $wpdb->query("REPLACE INTO {$wpdb->prefix}b2s_posts_network_details VALUES (1, 43), (2, 4), (3, 6), (4, 24)");`;

test("what other plugins have shared is taken over, and is not announced there again", async () => {
  const LINK = "https://mastodon.social/@harbour/1";
  const meta_input = {
    _wpas_done_all: 1,
    _wpas_done_threads: 1,
    _publicize_shares: [
      { status: "success", service: "mastodon", message: LINK, timestamp: 1_600_000_000 },
      { status: "failure", service: "instagram-business", message: "No picture" },
      { status: "success", service: "nextdoor", message: "https://nextdoor.com/1" },
    ],
    _publicize_done_external: { twitter: { 1: true } },
    rop_publish_now_history: [
      { service: "linkedin", status: "success", timestamp: 1_610_000_000, account: "CANARY" },
      { service: "facebook", status: "error", timestamp: 1_610_000_000 },
    ],
  };
  const [id] = await oldPosts(
    { post_title: "Shared", meta_input },
    { post_title: "Odd", meta_input: { _publicize_shares: "x", rop_publish_now_history: 5 } },
  );
  await wp.php(`${B2S_TABLES}
    $wpdb->query("INSERT INTO {$wpdb->prefix}b2s_posts (post_id, network_details_id, publish_date, publish_link, publish_error_code, hide) VALUES
      (${id}, 1, '2021-05-01 12:00:00', '', '', 0), (${id}, 2, '2021-05-01 12:00:00', '', 'TOKEN', 0),
      (${id}, 3, '0000-00-00 00:00:00', '', '', 0), (${id}, 4, '2021-05-01 12:00:00', '', '', 1)");`);
  expect(await importAll()).toMatchObject({ imported: 2, shared: 1 });

  const { sharedBefore } = (await archive()).find(({ title }) => title === "Shared");
  expect(
    Object.fromEntries(sharedBefore.map(({ integrationId, ...rest }) => [integrationId, rest])),
  ).toEqual({
    mastodon: { at: "2020-09-13T12:26:40.000Z", url: LINK },
    x: { at: "2020-03-01T09:00:00.000Z" },
    threads: { at: "2020-03-01T09:00:00.000Z" },
    linkedin: { at: "2021-01-07T06:13:20.000Z" },
    bluesky: { at: "2021-05-01T12:00:00.000Z" },
  });
  expect(allThatLeft()).not.toContain("CANARY");

  await wp.site.client("PATCH /v1/site", { floodGuard: { maxAgeDays: 36_500 } });
  await wp.site.connect("mastodon");
  await wp.site.connect("slack-webhook");
  await wp.site.client("POST /v1/sync", { postId: String(id) });
  await wp.crier.advance(60);
  expect(wp.crier.messages().map(({ integrationId }) => integrationId)).toEqual(["slack-webhook"]);
});

test("a plugin that still shares to one of the same networks is named, until it stops", async () => {
  const stop = withPlugin(
    wp,
    `namespace Automattic\\Jetpack;
    class Modules { function is_active($module) { return $module === 'publicize'; } }
    $GLOBALS['publicize'] = new class { function get_all_connections() { return ['mastodon' => [1 => []], 'facebook' => [2 => []]]; } };
    define('B2S_PLUGIN_VERSION', '8.9.3');
    define('ROP_LITE_VERSION', '9.3.5');`,
  );
  await wp.site.connect("mastodon");
  await wp.site.connect("bluesky");
  const revive = (instant_share) =>
    `update_option('rop_data', ${php({ general_settings: { instant_share }, active_accounts: { a: { service: "bluesky" } } })});`;
  await wp.php(`${B2S_TABLES} ${revive(false)} do_action('crier_hourly');`);
  expect(await (await wp.admin.fetch("/wp-admin/index.php")).text()).toContain(
    "Jetpack Social still shares",
  );
  expect((await progress()).overlaps).toEqual([
    expect.stringMatching(/^Jetpack Social .* as Mastodon,/),
  ]);

  await wp.php(
    `${revive(true)} update_option('B2S_PLUGIN_OPTIONS_1', ['auto_post' => ['active' => 1]]);`,
  );
  await browser.open("admin.php?page=crier-settings");
  await browser.see("Blog2Social still shares to the same network as Bluesky");
  await browser.see("Revive Social still shares to the same network as Bluesky");
  await browser.button("Import old posts").scrollIntoViewIfNeeded();
  await browser.inspect("archive-overlaps");
  stop();
  expect((await progress()).overlaps).toEqual([]);
});
