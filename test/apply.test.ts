// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are a setup file's variables.
import { randomBytes } from "node:crypto";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { FEED_URL, rss, serving } from "./sources/support.ts";
import { cli, operatorOf } from "./support/cli.ts";
import { textOf, useCrier } from "./support/crier.ts";
import { TestSite } from "./support/site.ts";

const crier = useCrier();

const run = (args, input = "", env = {}) =>
  cli(args, { input, env: { ...operatorOf(crier.stack).env, ...env } });
const apply = (file, flags = ["--yes"], env = {}) => run(["apply", "-", ...flags], file, env);
const slackUrl = () => `https://hooks.slack.com/services/T1/B1/${randomBytes(12).toString("hex")}`;
const sitesNow = async () => (await crier.operator("GET", "/v1/sites")).body.data;
const connectionsOf = async (site) => (await site.client("GET /v1/connections")).data;

let before;
beforeEach(async () => {
  before = new Set((await sitesNow()).map(({ id }) => id));
});
afterEach(async () => {
  for (const { id } of await sitesNow())
    if (!before.has(id)) await crier.operator("DELETE", `/v1/sites/${id}`);
});

const AGENCY = `
presets:
  quiet:
    settings: { delaySeconds: 0, template: "Costs $\${PRICE}: {{ title }}" }
  standard:
    timeZone: Europe/Berlin
    connections:
      - channel: slack-webhook
        name: Team
        preset: quiet
sites:
  - url: https://example.com
    name: 2027
    preset: standard
    connections:
      - name: Team
        config:
          url: \${FIRST_SLACK}
      - channel: linkedin
  - url: example.org
    preset: [standard]
    timeZone: Asia/Tokyo
    connections:
      - channel: slack-webhook
        config: { url: "\${SECOND_SLACK}" }
`;

test("a file with presets and secrets is shown first, makes its sites, and then does nothing", async () => {
  const env = { FIRST_SLACK: slackUrl(), SECOND_SLACK: slackUrl() };
  const [dry, unconfirmed] = await Promise.all([
    apply(AGENCY, ["--dry-run"], env),
    apply(AGENCY, [], env),
  ]);
  expect(dry, dry.err).toMatchObject({
    code: 0,
    out: expect.stringContaining("4 changes to make."),
  });
  expect(dry.out).toContain("“LinkedIn” needs somebody to sign in");
  expect(unconfirmed).toMatchObject({ code: 1, err: expect.stringContaining("Add --yes") });
  expect(await sitesNow()).toHaveLength(before.size);

  const made = await apply(AGENCY, ["--yes", "--json"], env);
  expect(made.code, made.err).toBe(0);
  expect(dry.out + made.out + made.err).not.toContain(env.FIRST_SLACK);
  expect((await sitesNow()).slice(-2)).toMatchObject([
    { name: "2027", timeZone: "Europe/Berlin" },
    { name: "example.org", url: "https://example.org/", timeZone: "Asia/Tokyo" },
  ]);
  const [{ siteId, changes }] = made.json.sites;
  const { adminKey: admin, editorKey: editor } = changes[0].shownOnce;
  const site = new TestSite(crier.stack, siteId, { admin, editor });
  await site.publish();
  expect(crier.messages().map(textOf)).toEqual([expect.stringContaining("Costs ${PRICE}: Kiln")]);

  const audited = (await site.client("GET /v1/audit")).data;
  expect((await apply(AGENCY, [], env)).out).toContain("Nothing to change.");
  expect((await site.client("GET /v1/audit")).data).toEqual(audited);

  const rotated = { ...env, FIRST_SLACK: slackUrl() };
  const again = await apply(AGENCY, ["--yes"], rotated);
  expect(again.err).toContain("config.url: (another secret)");
  await site.publish();
  expect(crier.sends("slack-webhook").at(-1).url.href).toBe(rotated.FIRST_SLACK);
});

test("what the file leaves out stays, until --prune", async () => {
  const site = await crier.site();
  await site.connect("slack-webhook", { name: "Team", settings: { delaySeconds: 5, everyNth: 2 } });
  await site.connect("discord-webhook");
  const file = `sites: [{ url: example.com, connections: [{ channel: slack-webhook, settings: { delaySeconds: 9 } }] }]`;

  const kept = await apply(file);
  expect(kept.err).toMatch(/settings.delaySeconds: 5 → 9.*everyNth.*“Discord” is not in the file/s);
  expect((await connectionsOf(site)).map(({ settings }) => settings)).toEqual([
    { delaySeconds: 9, everyNth: 2 },
    {},
  ]);
  expect((await apply("sites: [{ url: example.com }]", ["--prune"])).out).toContain("Nothing to");

  await apply(file, ["--yes", "--prune"]);
  expect((await connectionsOf(site)).map(({ name, settings }) => [name, settings])).toEqual([
    ["Team", { delaySeconds: 9 }],
  ]);
});

test("an entry under a new name renames the connection that leads to the same place", async () => {
  const site = await crier.site();
  const { id, account } = await site.connect("slack-webhook", { name: "Old" });
  const entry = (name, url) => `{ channel: slack-webhook, name: ${name}, config: { url: ${url} } }`;
  const connections = [entry("Other", slackUrl()), entry("New", account.url)];
  await apply(`sites: [{ url: example.com, connections: [${connections}] }]`);
  expect(await connectionsOf(site)).toMatchObject([{ id, name: "New" }, { name: "Other" }]);
});

test("a plan that is no longer what was shown is not carried out", async () => {
  const site = await crier.site();
  const setup = { id: site.id, url: "https://example.com", connections: [], prune: true };
  const { planId } = (await crier.operator("POST", "/v1/setups", setup)).body;
  await site.connect("slack-webhook");
  const reply = await crier.operator("POST", "/v1/setups", { ...setup, confirm: planId });
  expect(reply.status).toBe(409);
  expect(await connectionsOf(site)).toHaveLength(1);
});

test("a connection that its provider refuses costs neither the others nor the new site's keys", async () => {
  const connections = [`https://example.com/nothing`, slackUrl()].map(
    (url, place) => `{ channel: slack-webhook, name: N${place}, config: { url: ${url} } }`,
  );
  const { code, out } = await apply(`sites: [{ url: example.net, connections: [${connections}] }]`);
  expect(code).toBe(1);
  expect(out).toMatch(/adminKey +crier_.*“N0” was refused.*Made 2 changes/s);
});

test("an exported site with every channel has no secret, and applies as no change", async () => {
  const site = await crier.site({ brand: { color: "#123456" }, locale: "de" });
  const seeds = [];
  for (const { integrationId } of crier.stack.sandbox.providers)
    if (integrationId !== "app") seeds.push((await site.connect(integrationId)).seed);
  const config = { headers: { "X-Token": "hush-hush-hush" } };
  await site.connect("webhook", { config, settings: { template: "${HOME} $${HOME} 1e3" } });

  const exported = await run(["site", "export", "example.com"]);
  expect(exported.out).toContain("url: ${EXAMPLE_COM_SLACK_URL:-}");
  expect([...seeds, "hush-hush"].filter((secret) => exported.out.includes(secret))).toEqual([]);
  expect(await apply(exported.out, ["--prune"])).toMatchObject({ out: "Nothing to change.\n" });
});

test("a file's sources are made once, exported, and pruned", async () => {
  const site = await crier.site();
  serving(crier, FEED_URL, rss("Old news"));
  serving(crier, "https://example.com/", "<html>");
  const file = (sources) => `sites: [{ url: example.com, sources: [${sources}] }]`;
  const made = await apply(file("{ type: feed, url: example.com/feed.xml }, { type: ghost }"));
  expect(made.out).toMatch(/webhookUrl +http.*secret +\w{48}.*Made 2 changes/s);

  const exported = (await run(["site", "export", site.id])).out;
  expect((await apply(exported, ["--prune"])).out).toBe("Nothing to change.\n");
  await apply(file("{ type: feed, url: example.com }"), ["--yes", "--prune"]);
  expect((await site.client("GET /v1/sources")).data).toMatchObject([{ url: FEED_URL }]);
});

describe("a mistake is reported at its line, and nothing is changed", () => {
  const SITE = "sites:\n  - url: example.net\n";
  const SLACK = `${SITE}    connections:\n      - channel: slack-webhook\n        config: { url: ${slackUrl()} }\n`;
  const CASES = [
    [`${SITE}\tname: x`, /line 3: This is not valid YAML/],
    [`${SITE}    brand: { color: \${COLOR} }`, /line 3: .*Put quotes/],
    ["site:\n  - url: example.net", /line 1: site: is unknown/],
    [`${SITE}    timezone: UTC`, /line 3: The site has no field "timezone". Use .*timeZone/],
    [`${SITE}    plan: big\n    timeZone: Mars`, /line 3: plan: must.*\n.*line 4: timeZone: must/],
    [`${SITE}    name: \${NAME}`, /line 3: The environment has no NAME/],
    [`${SITE}    preset: nope`, /line 3: preset: nope is not under presets/],
    [`presets:\n  a: { preset: a }\n${SITE}    preset: a`, /line 2: preset: a includes itself/],
    [`${SITE}  - url: https://www.example.net/`, /line 3: url: this site is already at line 2/],
    [`${SITE}    connections:\n      - channel: myspace`, /line 4: .*channel is not in the cat/],
    [`${SLACK}        settings:\n          delay: 5`, /line 7: settings: has no field "delay"/],
    [`${SLACK}${SLACK.slice(SLACK.indexOf("      - "))}`, /line 6: name: is that of an earlier/],
    [
      `presets:\n  p:\n    settings:\n      everyNth: 0\n${SLACK}        preset: p`,
      /line 4: settings.everyNth: must be at least 1/,
    ],
    ["sites: &a [*a]", /line 1: The file is too large or too deeply nested/],
  ];
  test("in each of these files", async () => {
    for (const [file, expected] of CASES) {
      const { code, err } = await apply(file);
      expect([code, err], file).toEqual([1, expect.stringMatching(expected)]);
    }
    expect(await sitesNow()).toHaveLength(before.size);
  });
});

test("what YAML would take for a number keeps every digit, in a file from Windows", async () => {
  const site = await crier.site();
  const { botToken } = crier
    .provider("telegram")
    .account("0123456789abcdef0123456789abcdef").config;
  const file = `sites:\r\n- url: example.com\r\n  connections:\r\n  - channel: Telegram\r\n    config:\r\n      botToken: ${botToken}\r\n      chatId: -1001234567890123457\r\n`;
  const { err } = await apply(Buffer.from(`\uFEFF${file}`, "utf16le"));
  expect(await connectionsOf(site), err).toMatchObject([
    { config: { chatId: ["-1001234567890123457"] } },
  ]);
});

test("a command takes a site's address in place of its id, unless several sites have it", async () => {
  const site = await crier.site({ url: "https://www.example.net/blog/" });
  const shown = await run(["site", "show", "EXAMPLE.net/blog", "--json"]);
  expect(shown.json.site.id).toBe(site.id);
  expect((await run(["site", "show", "example.net"])).err).toContain("no site has this address");
  await crier.site({ url: "http://example.net/blog" });
  const refused = await run(["site", "delete", "example.net/blog", "--yes"]);
  expect(refused.err).toContain(`several sites have this address. Give one's id: ${site.id}`);
});
