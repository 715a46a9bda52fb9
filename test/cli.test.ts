import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { extractText } from "unpdf";
import { describe, expect, onTestFinished, test } from "vitest";
import { COMMANDS } from "../cli/commands/all.ts";
import { park } from "./people/support.ts";
import { cli, operatorOf, startCli } from "./support/cli.ts";
import { tempDir, textOf, useCrier } from "./support/crier.ts";
import { frontEnd } from "./support/front-end.ts";

const crier = useCrier();
const words = (line) => line.split(" ");
const keyOf = (site) => ({ env: { CRIER_URL: crier.stack.baseUrl, CRIER_KEY: site.keys.admin } });
const HELLO = words("send --title Hello --link https://example.com/hello");

function scratchDir() {
  const dir = tempDir();
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

test("from an empty crier dev to a delivered post, with no address or operator key given", async () => {
  const cwd = scratchDir();
  const dev = startCli(words("dev --empty --port 0 --json"), { cwd });
  await expect.poll(() => dev.out, { timeout: 50_000 }).toContain("\n");
  expect(readdirSync(join(cwd, ".crier/0"))).toContain("stack.json");

  const created = await cli(words("site create --name Blog --site-url https://example.com"), {
    cwd,
  });
  const asSite = { cwd, env: { CRIER_KEY: /Admin key +(\S+)/.exec(created.out)[1] } };
  const code = await cli(words(`site code ${/Site +(\S+)/.exec(created.out)[1]}`), { cwd });
  for (const printed of [created.out, code.out]) {
    const held = JSON.parse(Buffer.from(/crier1\.(\S+)/.exec(printed)[1], "base64url"));
    const used = await cli(["connections", "list", "--base-url", held.url, "--key", held.key]);
    expect(used.code, used.err).toBe(0);
  }
  const input = "https://hooks.slack.com/services/T1/B1/0123456789abcdef\n";
  const connected = await cli(words("connections add slack-webhook -"), { ...asSite, input });
  expect(connected.code, connected.err).toBe(0);
  expect(await cli([...HELLO, "--wait"], asSite)).toMatchObject({
    code: 0,
    out: expect.stringMatching(/✓ +Slack +delivered/),
  });
  expect(await (await fetch(JSON.parse(dev.out).baseUrl)).text()).toContain("example.com/hello");

  dev.child.kill("SIGINT");
  expect((await dev.ended).code).toBe(0);
  expect((await cli(words("site list"), { cwd })).err).toMatch(/^--base-url: is required/);
});

test("help lists every command, and each command's flags", async () => {
  const [overall, one, dev] = await Promise.all(
    ["--help", "site keys add --help", "dev --help"].map((line) => cli(words(line))),
  );
  for (const { name } of COMMANDS) expect(overall.out).toContain(`  ${name} `);
  expect(one.out).toMatch(/^Usage: crier site keys add SITE.*--role ROLE.*--json/s);
  expect(dev.out).toMatch(/^Usage: crier dev.*--providers URL/s);
  expect([overall.code, one.code, dev.code]).toEqual([0, 0, 0]);
});

test("a site and its keys, from creation to deletion", async () => {
  const { baseUrl, operatorKey } = crier.stack;
  const env = { CRIER_URL: ` ${baseUrl}/channelsApi/ `, CRIER_KEY: `"Bearer ${operatorKey}"\n` };
  const run = async (line) => (await cli([...words(line), "--json"], { env })).json;

  const { site } = await run("Site Create --name Blog --site-url https://example.com --plan FREE");
  await run(`site update ${site.id} --time-zone Europe/Berlin --ai-tokens 0`);
  const { key, secret } = await run(`site keys add ${site.id} --role editor --label cron`);
  const [shown, listed, keys] = await Promise.all(
    [`site show ${site.id}`, "site list", `site keys list ${site.id}`].map(run),
  );
  expect(shown.site).toMatchObject({ plan: "free", timeZone: "Europe/Berlin", aiMonthlyTokens: 0 });
  expect([listed.data, keys.data.at(-1)]).toEqual([[shown.site], key]);

  const withNewKey = () => cli(words(`connections list --key ${secret}`), { env });
  expect((await withNewKey()).code).toBe(0);
  // As a path, this would be the site itself.
  expect(await run(`site keys revoke ${site.id} ..`)).toBeUndefined();
  expect(await run(`site keys revoke ${site.id} ${key.id}`)).toEqual({ revoked: key.id });
  expect((await withNewKey()).err).toContain("has been revoked");
  await run(`site delete ${site.id} --yes`);
  await crier.advance(300);
  expect(crier.stored()).not.toContain(site.id);
});

test("send takes flags, a file or stdin, and announces a post once", async () => {
  const site = await crier.site();
  await site.connect("webhook", { settings: { events: ["post.published", "form.submitted"] } });
  const file = join(scratchDir(), "post.json");
  const post = { title: "From a file", url: "https://example.com/file" };
  writeFileSync(file, `\ufeff${JSON.stringify(post)}\r\n`, "utf16le");
  const send = async (args, input?) => {
    const { code, json, err } = await cli([...args, "--wait", "--json"], { ...keyOf(site), input });
    expect(code, err).toBe(0);
    return json.results[0].delivery?.status ?? json.results[0].skipped.code;
  };

  expect(
    await Promise.all([
      send(HELLO),
      send(["send", "--file", file, "--tag", "a, b", "--tag", "c"]),
      send(["send"], JSON.stringify(site.event({ title: "From stdin" }))),
      send(words("send --type form.submitted"), '{"type": "enquiry"}'),
    ]),
  ).toEqual(Array(4).fill("delivered"));
  expect(await send(HELLO)).toBe("already_announced");
  expect(await send([...HELLO, "--reshare"])).toBe("delivered");

  const messages = crier.messages();
  expect(
    messages
      .map(textOf)
      .join()
      .match(/Hello|From a file|From stdin/g)
      .sort(),
  ).toEqual(["From a file", "From stdin", "Hello", "Hello"]);
  const payloads = JSON.stringify(messages.map(({ payload }) => payload));
  expect(payloads).toContain('"tags":["a","b","c"]');
  expect(payloads).toContain('"type":"enquiry"');
});

test("a send that is retried as its error says does not announce a post that has gone private", async () => {
  const site = await crier.site();
  await site.connect("slack-webhook");
  const down = await frontEnd(() => 503);
  const publish = [...HELLO, "--post-id", "7"];
  const { err } = await cli([...publish, "--base-url", down], keyOf(site));
  const retry = words(/--id .*/.exec(err)[0].replaceAll('"', ""));
  const input = JSON.stringify({ id: 7, title: "", visibility: "private" });
  const hidden = await cli(words("send --type post.unpublished --wait"), { ...keyOf(site), input });
  expect(hidden.out, hidden.err).toContain("Accepted");

  expect((await cli([...publish, ...retry, "--wait"], keyOf(site))).out).toContain("skipped");
  expect(crier.messages()).toEqual([]);
  await cli([...publish, "--wait"], keyOf(site));
  expect(crier.messages().map(textOf)).toEqual([expect.stringContaining("Hello")]);
});

test("a failure gives exit code 1, and is found, explained and replayed", async () => {
  const site = await crier.site();
  await site.connect("slack-webhook");
  const config = JSON.stringify(crier.provider("webhook").account("0123abcd").config);
  const run = (line) => cli(words(line), keyOf(site));
  const added = await run(`connections add webhook --name Hook --config ${config}`);
  expect(added.out).toMatch(/Signing secret +whsec_/);
  crier.fail("webhook", () => new Response("No\u001b[2J thanks", { status: 422 }));

  const sent = await run(`${HELLO.join(" ")} --wait`);
  expect([sent.code, sent.out]).toEqual([1, expect.stringMatching(/✓ +Slack.*✗ +Hook +failed/s)]);
  const { data } = (await run("deliveries list --status Failed --since 2020-01-01 --json")).json;
  expect(data).toMatchObject([{ integrationId: "webhook" }]);
  const shown = await run(`deliveries show ${data[0].id}`);
  expect(shown.out).toMatch(/Attempt 1 .* failed +HTTP 422 No/);
  expect(shown.out + sent.out).not.toContain("\u001b");

  const replayed = await run(`deliveries replay ${data[0].id} --wait`);
  expect([replayed.code, replayed.out]).toEqual([0, expect.stringMatching(/Status +delivered/)]);
  expect(crier.messages().map((each) => each.integrationId)).toEqual(["slack-webhook", "webhook"]);
  await run(`connections delete ${data[0].connectionId} --yes`);
  expect((await site.client("GET /v1/connections")).data).toHaveLength(1);
});

test("send --wait does not report success for an event that went nowhere", async () => {
  const site = await crier.site();
  const unconnected = await cli([...HELLO, "--wait"], keyOf(site));
  expect([unconnected.code, unconnected.out]).toEqual([
    1,
    expect.stringContaining("connections add"),
  ]);
  crier.intercept("trigger");
  const stranded = await cli([...HELLO, "--timeout", "0"], keyOf(site));
  expect([stranded.code, stranded.out]).toEqual([1, expect.stringContaining("crier doctor")]);
});

test("send --wait reports a parked event as a failure, with the way to send it", async () => {
  const site = await crier.site();
  const { id } = await site.connect("slack-webhook");
  const event = await park(crier, () => site.publish());
  const input = JSON.stringify(event);
  const parked = await cli(words("send --wait"), { ...keyOf(site), input });
  expect([parked.code, parked.out]).toEqual([
    1,
    expect.stringMatching(/is parked.*crier connections replay/s),
  ]);
  await cli(words(`connections replay ${id} --since 2020-01-01`), keyOf(site));
  await crier.advance(60);
  expect(crier.messages()).toHaveLength(1);
});

test("a waiting delivery is sent now, and its share then has the link", async () => {
  const site = await crier.site();
  const run = (line) => cli(words(line), keyOf(site));
  const connection = await site.connect("mastodon", { settings: { delaySeconds: 3600 } });
  await site.connect("slack-webhook");
  const { id } = await site.delivery(await site.publish({ id: 42 }), connection);
  const before = await run(`shares 42 --connection ${connection.id} --json`);
  expect(before.json.data).toMatchObject([{ state: "planned", deliveryId: id }]);

  const sent = await run(`deliveries send-now ${id} --wait --json`);
  expect([sent.code, crier.messages("mastodon").length]).toEqual([0, 1]);
  const { out } = await run("shares 42");
  expect(out).toMatch(new RegExp(`mastodon +\\S+ +live +${sent.json.delivery.externalUrl}`));
  expect(out).toMatch(/slack-webhook +\S+ +live/);
  expect((await run(`deliveries send-now ${id}`)).code).toBe(1);
  expect(crier.messages("mastodon")).toHaveLength(1);
});

test("a share is planned, listed, moved, cancelled and removed, and a digest is previewed", async () => {
  const site = await crier.site();
  const run = (line) => cli(words(line), keyOf(site));
  const { id: connectionId } = await site.connect("mastodon");
  const digest = await site.connect("slack-webhook", { settings: { digest: { every: "week" } } });
  const live = (await site.shares(await site.publish({ id: 42 }))).find(
    ({ state }) => state === "live",
  );
  const inDays = (days) => new Date(crier.stack.clock.now() + days * 86_400_000).toISOString();

  const { id } = (await run(`share plan 42 ${connectionId} --at ${inDays(1)} --json`)).json.share;
  const at = inDays(2);
  expect((await run(`share move ${id} --at ${at}`)).out).toContain(`is planned for ${at}`);
  expect((await run(`share list --since ${inDays(1)}`)).out).toMatch(
    new RegExp(`42 +mastodon +planned +${id}`),
  );
  expect((await run(`share cancel ${id}`)).out).toContain("is not sent");
  expect((await run(`share remove ${live.id}`)).out).toContain("is being removed");
  expect((await run(`digest ${digest.id}`)).out).toMatch(/1 new post on Test\s+Kiln notes/);
});

test("posts are imported, found, queued and kept out of the slots", async () => {
  const site = await crier.site();
  const run = (line) => cli(words(line), keyOf(site));
  const at = new Date(crier.stack.clock.now() + 43_200_000).toISOString().slice(11, 16);
  const settings = { slots: [{ at }], evergreen: { cooldownDays: 30 } };
  const { id: connectionId } = await site.connect("mastodon", { settings });
  const file = crier.stack.dataDir.path("posts.json");
  const posts = ["Ash", "Salt", "Soda"].map((id) => ({ id, title: `${id} glazes`, url: `/${id}` }));
  writeFileSync(file, JSON.stringify({ posts }));
  expect((await run(`posts import ${file}`)).out).toContain("has 3 of these posts");
  expect((await run("posts exclude Salt")).out).toContain("will not be picked");
  expect((await run("posts --search salt")).out).toMatch(/Salt +excluded +Salt glazes\n$/);
  await run(`share plan Salt ${connectionId} --at next`);
  const { id } = (await run(`share plan Soda ${connectionId} --at next --json`)).json.share;
  await run(`share move ${id} --position 1`);
  await crier.advance(1);
  expect((await run("slots")).out).toMatch(
    /queued +Soda.*\n.*queued +Salt.*\n.*pick +Ash.*\n.*empty/,
  );
});

test("results are ranked, and the report is saved", async () => {
  const site = await crier.site();
  const run = (line) => cli(words(line), keyOf(site));
  await site.connect("discord-webhook", { settings: { engagement: true } });
  await site.publish({ id: 42 });
  await crier.advance(3 * 3600);
  expect((await run("shares 42")).out).toMatch(/live .* \d+ +- +- +-\n/);
  const { out } = await run("analytics --since 2020-01-01");
  expect(out).toMatch(/discord-webhook +1 +0 +0 +0 +\d+ +- +- +-\n/);
  expect(out).toMatch(/\n42 +\d+ +- +- +- +Kiln notes/);

  const file = crier.stack.dataDir.path("Report.PDF");
  expect((await cli(["export", file], keyOf(site))).code).toBe(0);
  const { text } = await extractText(new Uint8Array(readFileSync(file)), { mergePages: true });
  expect(text).toContain("Kiln notes");
  expect((await run("export report.doc")).err).toContain("FILE: must end in .pdf");
});

test("a bulk replay says first how many it would send, and a dry run only says so", async () => {
  const site = await crier.site();
  const { id } = await site.connect("slack-webhook");
  for (const title of ["One", "Two"]) {
    crier.fail("slack-webhook", () => new Response("invalid_payload", { status: 400 }));
    await site.publish({ title });
  }
  const replay = async (more = "") => {
    const run = await cli(words(`connections replay ${id} --since 2020-01-01${more}`), keyOf(site));
    await crier.advance(60);
    return run;
  };

  expect(await replay(" --dry-run")).toMatchObject({
    code: 0,
    out: "This would send 2 messages.\n",
  });
  expect((await replay(" --until 2020-02-01")).out).toContain("nothing to send");
  expect(crier.messages()).toEqual([]);
  expect(await replay(" --json")).toMatchObject({
    code: 0,
    err: expect.stringContaining("2 messages"),
    json: { count: 2 },
  });
  expect(crier.messages().map(textOf).join()).toMatch(/One.*Two/s);
});

describe("a paused connection", () => {
  async function holdingTwo() {
    const site = await crier.site();
    const { id } = await site.connect("slack-webhook");
    expect((await cli(words(`connections pause ${id}`), keyOf(site))).code).toBe(0);
    for (const title of ["One", "Two"]) await site.publish({ title });
    return { site, id, resume: words(`connections resume ${id}`) };
  }
  async function arrivals() {
    await crier.advance(600);
    return crier.messages().map((each) => /One|Two|Hello/.exec(textOf(each))[0]);
  }

  test("holds what send gives it, which is no failure, and a script's resume sends all", async () => {
    const { site, resume } = await holdingTwo();
    expect(await cli([...HELLO, "--wait"], keyOf(site))).toMatchObject({
      code: 0,
      out: expect.stringMatching(/- +Slack +held +The connection is paused/),
    });
    expect(await arrivals()).toEqual([]);
    expect((await cli(resume, keyOf(site))).out).toContain("Sending 3 held messages");
    expect(await arrivals()).toEqual(["One", "Two", "Hello"]);
  });

  test("says what stays held after resuming, and why", async () => {
    const site = await crier.site();
    const { id } = await site.connect("linkedin");
    await site.client("POST /v1/connections/:id/pause", { id });
    await site.publish();
    await crier.operator("PATCH", `/v1/sites/${site.id}`, { plan: "free" });
    const { out } = await cli(words(`connections resume ${id}`), keyOf(site));
    expect(out).toMatch(/Of 1 held message.*\nStill held: The site's plan/);
    expect(await arrivals()).toEqual([]);
  });

  test("discards with --held discard, and takes no other word for it", async () => {
    const { site, resume } = await holdingTwo();
    expect((await cli([...resume, "--held", "drop"], keyOf(site))).err).toMatch(/send, discard/);
    const { json } = await cli([...resume, "--held", "Discard", "--json"], keyOf(site));
    expect(json).toMatchObject({ connection: { status: "active" }, held: "discard", count: 2 });
    await site.publish({ title: "Hello" });
    expect(await arrivals()).toEqual(["Hello"]);
  });

  test.each([
    ["send", "active", ["One", "Two"]],
    ["D", "active", []],
    ["", "paused", []],
  ])("asks on a terminal, and after %j is %s", async (answer, status, sent) => {
    const { site, id, resume } = await holdingTwo();
    const run = startCli(resume, { ...keyOf(site), onTerminal: true });
    await expect.poll(() => run.out).toContain("It holds 2 messages. Type send or discard: ");
    run.child.stdin.write(`${answer}\r`);
    await run.ended;
    expect([(await site.connection({ id })).status, await arrivals()]).toEqual([status, sent]);
  });
});

test("send --wait reports a message that a fault holds as a failure", async () => {
  const site = await crier.site();
  await site.connect("slack-webhook");
  crier.fail("slack-webhook", () => new Response("no_service", { status: 404 }));
  await site.publish();
  const { code, out } = await cli([...HELLO, "--wait"], keyOf(site));
  expect([code, out]).toEqual([1, expect.stringMatching(/✗ +Slack +held +.*once it is fixed/)]);
});

test("bad input gets an error that names it, on stderr, with no secret", async () => {
  const site = await crier.site();
  const notCrier = await frontEnd(() => 404);
  const cases = [
    ["CANARY", /^Begin with one of these commands/],
    ["secrets add-kye", /too many words/],
    ["site list --kye=CANARY", /^--kye: is not a flag/],
    ["site list -xCANARY", /^-x: is not a flag/],
    ["site list --jsno", /^--jsno: is not a flag of this command. Did you mean --json/],
    ["site list CANARY", /too many words/],
    ["site list --json=CANARY", /^--json: takes no value/],
    ["site show", /^SITE: is required.\nUsage: crier site show SITE/],
    ["site list --key", /^--key: needs a value/],
    ["send --link https://example.com/a --title --wait", /^--title: needs a value/],
    ["site list --key CANARY\u200b", /^--key: has a space or a character/],
    [`site list --base-url ${notCrier}`, /did not answer at .*HTTP 404.*--base-url/],
    ["site delete site_1", /^--yes: is required/],
    ["site list --json", /^{"error":{"code":"forbidden"/],
    ["deliveries list --limit many", /^--limit: must be a whole number/],
    ["connections replay con_1", /^--since: is required/],
    [
      `connections replay ${(await site.connect("webhook")).id} --since soon`,
      /^since \(--since\): /,
    ],
    ["send --title Hi --link hello", /^post\.url \(--link\): must be a full address/],
    ["send", /^stdin: is empty\. Give --title/],
    ['connections add telegram --config {"botToken":CANARY}', /^--config: is not valid JSON/],
  ];
  await Promise.all(
    cases.map(async ([line, error]) => {
      const run = await cli(words(line), keyOf(site));
      expect(run, line).toMatchObject({ code: 1, out: "", err: expect.stringMatching(error) });
      expect(run.err).not.toContain("CANARY");
    }),
  );
  const wrongRole = await cli(words("deliveries list"), operatorOf(crier.stack));
  expect(wrongRole.err).toMatch(/^--key: is required\. Give one of the site's keys/);
});

describe("secrets", () => {
  const secrets = (line, value?) =>
    cli(words(`secrets ${line}`), { input: `\ufeff${JSON.stringify(value)}\n` });

  test("a key is added, activated and dropped, and every other field stays", async () => {
    const fresh = JSON.parse((await cli(["secrets"])).out);
    const others = { oauthApps: { x: { clientId: 7, clientSecret: " s " } }, later: [null, {}] };
    const start = { ...fresh, ...others, keyring: { ...fresh.keyring, note: "kept" } };
    const first = fresh.keyring.active;

    const added = JSON.parse((await secrets("add-key next", start)).out);
    const next = added.keyring.keys.next;
    expect(Buffer.from(next, "base64")).toHaveLength(32);
    expect(added.keyring).toEqual({ ...start.keyring, keys: { ...fresh.keyring.keys, next } });
    const activated = (await secrets("activate next --json", added)).json;
    expect(JSON.parse((await secrets(`drop-key ${first}`, activated)).out)).toEqual({
      ...start,
      keyring: { active: "next", keys: { next }, note: "kept" },
    });
    expect((await secrets("operator-key", start)).out).toBe(`${fresh.operatorKey}\n`);
  });

  test("a change that would break the deployment prints nothing to pipe on", async () => {
    const keys = { a: Buffer.alloc(32).toString("base64"), short: "CANARY" };
    const value = { operatorKey: "CANARY".repeat(6), keyring: { active: "a", keys } };
    const cases = [
      ["drop-key a --json", /is the active key/],
      ["add-key a", /in the keyring already/],
      ["activate b", /Use one of a, short/],
      ["activate short", /must be 32 random bytes/],
    ];
    await Promise.all(
      cases.map(async ([line, error]) => {
        const run = await secrets(line, value);
        expect(run, line).toMatchObject({ code: 1, out: "", err: expect.stringMatching(error) });
        expect(run.err).not.toContain("CANARY");
      }),
    );
  });
});

test("attention lists what needs a person, for one site or for all", async () => {
  const site = await crier.site();
  await site.connect("webhook");
  expect((await cli(["attention"], keyOf(site))).out).toContain("Nothing needs attention.");
  crier.fail("webhook", 422);
  await site.publish({ id: 42 });
  expect((await cli(["attention"], keyOf(site))).out).toMatch(
    /\nfailed +webhook +42 +dlv_\w+ .*422/,
  );
  const all = await cli(["attention", "--all", "--key", crier.stack.operatorKey], keyOf(site));
  expect(all.out).toMatch(new RegExp(`${site.id} +failed`));
});

test("a post that a rule kept out is shown with the rule", async () => {
  const site = await crier.site();
  const conditions = [{ field: "categories", operator: "contains", value: "News" }];
  await site.connect("slack-webhook", { settings: { rules: { conditions } } });
  await site.publish({ id: 42 });
  for (const line of ["deliveries list --post-id 42", "shares 42"])
    expect((await cli(words(line), keyOf(site))).out).toMatch(
      /slack-webhook +con_\w+ .*rules. Not met: categories contains "News"/,
    );
});

test("the operator key sends for a site named by its address, and a wait for a slot is no failure", async () => {
  const site = await crier.site({ url: "https://queued.example.com" });
  await site.connect("mastodon", { settings: { slots: [{ at: "09:00" }] } });
  const env = { CRIER_URL: crier.stack.baseUrl, CRIER_KEY: crier.stack.operatorKey };
  const send = "send --title Hello --link https://queued.example.com/hello --wait --json";
  const { code, json } = await cli(words(`${send} --site queued.example.com`), { env });
  expect(json.results).toMatchObject([{ ok: true, delivery: { reason: { code: "in_queue" } } }]);
  expect(code).toBe(0);
});
