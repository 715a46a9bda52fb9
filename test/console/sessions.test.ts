import { describe, expect, test } from "vitest";
import { ROUTES } from "../../functions/src/api/routes/all.ts";
import { DAY, HOUR, MINUTE } from "../people/support.ts";
import { cli, operatorOf } from "../support/cli.ts";
import { useCrier } from "../support/crier.ts";
import { Tab, tokenIn } from "./support.ts";

const crier = useCrier();
const tab = () => new Tab(crier);
const linkFor = async (site, request = {}) => ({
  link: tokenIn((await site.client("POST /v1/sign-in-links", request)).url),
});
const tryToSignIn = async (proof) => (await tab().call("POST", "/console/session", proof)).status;
const keysOf = async (site) => (await crier.operator("GET", `/v1/sites/${site.id}/keys`)).body.data;

test("the page cannot be framed, runs only its own script, and is not fetched twice", async () => {
  const { text, headers } = await tab().call("GET", "/console/");
  expect(headers["content-security-policy"].split("; ")).toEqual(
    expect.arrayContaining(["default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"]),
  );
  const files = [...text.matchAll(/(?:src|href)="(.+?)"/g)].map(([, name]) => `/console/${name}`);
  expect(files).toHaveLength(3);
  for (const path of files) {
    const { status, headers } = await tab().call("GET", path);
    const again = await tab().call("GET", path, undefined, { "if-none-match": headers.etag });
    expect([status, again.status], path).toEqual([200, 304]);
  }
  expect((await tab().call("GET", "/console?screen=posts")).headers.location).toBe(
    "console/?screen=posts",
  );
});

describe("a link", () => {
  test("signs in one browser, even if five open it at once, and is no session itself", async () => {
    const proof = await linkFor(await crier.site());
    expect(await Object.assign(tab(), { cookie: `__session=${proof.link}` }).status()).toBe(401);
    const statuses = await Promise.all(Array.from({ length: 5 }, () => tryToSignIn(proof)));
    expect(statuses.sort()).toEqual([201, 401, 401, 401, 401]);
  });

  test("lasts a day for a site and 15 minutes for the operator, and needs its whole secret", async () => {
    const ofSite = await linkFor(await crier.site());
    const { url } = (await crier.operator("POST", "/v1/sign-in-links")).body;
    expect(await tryToSignIn({ link: ofSite.link.slice(0, -12) + "0".repeat(12) })).toBe(401);
    await crier.advance(16 * MINUTE);
    expect(await tryToSignIn({ link: tokenIn(url) })).toBe(401);
    await crier.advance(DAY);
    expect(await tryToSignIn(ofSite)).toBe(401);
  });

  test("from crier console is the operator's, or one site's in the role that is named", async () => {
    const site = await crier.site();
    const open = async (...flags) =>
      tab().signIn({
        link: tokenIn((await cli(["console", ...flags], operatorOf(crier.stack))).out.trim()),
      });
    expect(await (await open()).status("/v1/sites")).toBe(200);
    const editor = await open("--site", site.id, "--role", "Editor");
    expect((await editor.call("GET", "/v1/site")).body).toMatchObject({
      role: "editor",
      site: { id: site.id },
    });
    expect(await editor.status("/v1/sites")).toBe(403);
  });
});

describe("a session", () => {
  test("is stored, logged and listed without its token, and acts under its name", async () => {
    const site = await crier.site();
    const proof = await linkFor(site, { name: "Ada" });
    const own = await tab().signIn(proof);
    await own.call("PATCH", "/v1/site", { name: "Renamed" });
    const [entry] = (await site.client("GET /v1/audit")).data;
    expect(entry).toMatchObject({ action: "updateOwnSite", actor: { onBehalfOf: "Ada" } });
    const seen = crier.stored() + crier.logs() + (await site.api("GET", "/v1/sessions")).text;
    for (const token of [proof.link, own.cookie]) expect(seen).not.toContain(token.slice(-48));
  });

  test.each([
    ["at sign-out", (_, own) => Object.assign(tab(), own).call("DELETE", "/console/session")],
    ["after a week", () => crier.advance(7 * DAY)],
    [
      "with its key",
      async (site) =>
        crier.operator("DELETE", `/v1/sites/${site.id}/keys/${(await keysOf(site))[0].id}`),
    ],
    ["with its site", (site) => crier.operator("DELETE", `/v1/sites/${site.id}`)],
  ])("ends %s, whatever the browser keeps", async (_, end) => {
    const site = await crier.site();
    const own = await tab().signIn(await linkFor(site));
    expect(await own.status()).toBe(200);
    await end(site, own);
    expect(await own.status()).toBe(401);
  });

  test("reaches only its own site, and the operator's reaches any", async () => {
    const [site, other] = [await crier.site(), await crier.site()];
    const own = await tab().signIn({ key: site.keys.admin });
    expect(await own.status(`/v1/connections?siteId=${other.id}`)).toBe(403);
    const [{ id }] = (await site.client("GET /v1/sessions")).data;
    expect((await other.api("DELETE", `/v1/sessions/${id}`)).status).toBe(404);

    const operator = await tab().signIn({ key: crier.stack.operatorKey });
    await operator.call("PATCH", `/v1/site?siteId=${other.id}`, { name: "Renamed" });
    expect((await other.client("GET /v1/audit")).data[0].actor.role).toBe("operator");
    expect([
      await operator.status("/v1/connections"),
      await operator.status("/v1/site?siteId=x/y"),
    ]).toEqual([403, 404]);
    await crier.advance(12 * HOUR);
    expect(await operator.status()).toBe(401);
  });

  test.each([
    ["a form, which can add no header", { "crier-console": undefined }],
    ["another site", { "sec-fetch-site": "cross-site" }],
    ["a neighbouring subdomain", { "sec-fetch-site": "same-site" }],
  ])("cannot be used, begun or ended by %s", async (_, headers) => {
    const site = await crier.site();
    const own = await tab().signIn({ key: site.keys.admin });
    const replies = [
      await own.call("PATCH", "/v1/site", { name: "Taken" }, headers),
      await own.call("POST", "/console/session", { key: site.keys.editor }, headers),
      await own.call("DELETE", "/console/session", undefined, headers),
      await own.call("OPTIONS", "/v1/site", undefined, headers),
    ];
    expect(replies.map(({ status }) => status)).toEqual([403, 403, 403, 405]);
    expect(replies[3].headers).not.toHaveProperty("access-control-allow-origin");
    expect((await own.call("GET", "/v1/site")).body).toMatchObject({
      role: "admin",
      site: { name: "Test" },
    });
  });
});

test("a viewer's key can call nothing that is not a read, and sees no recipient's address", async () => {
  const site = await crier.site();
  await site.connect("email", { config: { to: ["owner@example.com"] } });
  const { secret } = (await crier.operator("POST", `/v1/sites/${site.id}/keys`, { role: "viewer" }))
    .body;
  for (const { signature } of ROUTES.filter((each) => !each.signature.startsWith("GET"))) {
    const [method, path] = signature.split(" ");
    expect((await site.api(method, path.replace(/:\w+/g, "x"), {}, secret)).status, signature).toBe(
      403,
    );
  }
  const { status, text } = await site.api("GET", "/v1/connections", undefined, secret);
  expect([status, text.includes("owner@example.com")]).toEqual([200, false]);
  expect((await site.api("GET", "/v1/sessions", undefined, secret)).status).toBe(403);
});

test("a key shows when it was last used, at the cost of one write an hour", async () => {
  const site = await crier.site();
  const use = () => site.api("GET", "/v1/site");
  const before = crier.stack.database.counts.writes;
  await Promise.all(Array.from({ length: 10 }, use));
  await use();
  expect(crier.stack.database.counts.writes - before).toBe(1);
  const [admin, editor] = await keysOf(site);
  expect([admin.lastUsedAt >= admin.createdAt, editor.lastUsedAt]).toEqual([true, undefined]);

  await crier.advance(2 * HOUR);
  await use();
  const [later] = await keysOf(site);
  expect(Date.parse(later.lastUsedAt) - Date.parse(admin.lastUsedAt)).toBeGreaterThanOrEqual(
    2 * HOUR * 1000,
  );
});
