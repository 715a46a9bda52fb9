import { beforeAll, beforeEach, expect, test } from "vitest";
import { textOf } from "../../test/support/crier.ts";
import { useWordPress } from "./support/site.ts";

const wp = useWordPress({ atOnce: true });
const mainUrl = () => new URL(wp.server.url).origin;
const fixKey = ({ keys }) =>
  wp.configure({ CRIER_SERVICE_URL: wp.relay.url, CRIER_SITE_KEY: keys.admin });
const received = (id) => wp.crier.messages(id).map(textOf);
let tenant;
let main;
let channel;

beforeAll(async () => {
  await wp.php(
    `wp_insert_user(['user_login' => 'tenant', 'user_pass' => '${wp.server.password}', 'role' => 'administrator']);`,
  );
  tenant = await wp.logIn("tenant");
});

beforeEach(async () => {
  main = await wp.crier.site({ url: mainUrl() });
  channel = await main.connect("slack-webhook", { name: "CANARY" });
  await wp.php("delete_option('crier_settings');");
  await fixKey(main);
});

test.each([
  ["/service", { route: "DELETE /v1/connections/:id" }],
  ["/service", { route: "GET /v1/connections" }],
  ["/indexnow", {}],
  ["/posts/1/channels"],
  ["/posts/1/results"],
  ["/calendar?since=2020-01-01&until=2030-01-01"],
])("a subsite's administrator gets nothing of the main site's from %s %j", async (path, data?) => {
  for (let tries = 0; tries < 2; tries++) {
    const { status, body } = await tenant.rest(
      `/crier/v1${path}`,
      data && { ...data, args: { id: channel.id } },
    );
    expect([status, JSON.stringify(body)]).toEqual([409, expect.not.stringContaining("CANARY")]);
  }
  expect((await main.client("GET /v1/connections")).data).toHaveLength(1);
});

test("nor can they export its log, or post on its channels", async () => {
  const { urls } = JSON.parse(/var crierPage = (.*);/.exec(await tenant.page("edit.php"))[1]);
  await tenant.save({ title: "Intruder" });
  await expect.poll(async () => (await wp.outbox())[0].error).toContain("this key belongs to");
  expect((await tenant.fetch(urls.export)).status).toBe(502);
  expect(received()).toEqual([]);
});

test("the subsite connects with a key of its own, and each site's posts go to its own channels", async () => {
  await wp.site.connect("mastodon");
  expect((await tenant.rest("/crier/v1/settings")).body).toMatchObject({ url: "", isFixed: false });
  await tenant.rest("/crier/v1/settings/service", { url: wp.relay.url, key: wp.site.keys.admin });
  await tenant.save({ title: "Of the subsite" });
  await wp.php(
    "wp_insert_post(['post_title' => 'Of the main site', 'post_status' => 'publish']);",
    mainUrl(),
  );
  await wp.php(
    "switch_to_blog(2); wp_insert_post(['post_title' => 'Syndicated', 'post_status' => 'publish']); restore_current_blog();",
    mainUrl(),
  );
  await expect
    .poll(() => received("mastodon").sort())
    .toEqual([expect.stringContaining("Of the subsite"), expect.stringContaining("Syndicated")]);
  expect(received("slack-webhook")).toEqual([expect.stringContaining("Of the main site")]);
});

test("a key in wp-config.php may also be a subsite's", async () => {
  await fixKey(wp.site);
  expect((await tenant.rest("/crier/v1/settings")).body).toMatchObject({
    isFixed: true,
    site: { id: wp.site.id },
  });
  const isSetUp =
    "do_action('crier_hourly'); return (new Crier\\Settings())->credentials() !== null;";
  expect(await wp.php(isSetUp, mainUrl())).toBe(false);
});

test("a site that is deleted takes its outbox with it", async () => {
  const tables = await wp.php(`
    require_once ABSPATH . 'wp-admin/includes/admin.php';
    $id = wpmu_create_blog(DOMAIN_CURRENT_SITE, '/brief/', 'Brief', 1);
    $find = fn () => $wpdb->get_col("SHOW TABLES LIKE 'wp_{$id}_crier%'");
    switch_to_blog($id);
    (new Crier\\Outbox\\Outbox())->install();
    restore_current_blog();
    $before = $find();
    wpmu_delete_blog($id, true);
    return [count($before), count($find())];`);
  expect(tables).toEqual([1, 0]);
});
