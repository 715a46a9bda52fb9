import { describe, expect, test } from "vitest";
import { z } from "zod";
import { BOUNDS } from "../functions/src/api/bounds.ts";
import { ROUTES } from "../functions/src/api/routes/all.ts";
import { Manifest } from "../functions/src/channels/contracts/manifest.ts";
import { Settings } from "../functions/src/channels/model/settings.ts";
import { parseInput } from "../functions/src/platform/input.ts";
import { describedIntegrations } from "../scripts/channels-page.ts";
import { useCrier } from "./support/crier.ts";
import { call } from "./support/site.ts";

const crier = useCrier();

const nested = (levels) => "[".repeat(levels) + "]".repeat(levels);
const refusal = (limit) => ({ status: 400, detail: expect.stringContaining(limit) });
const openApi = async () => (await call(crier.stack, undefined, "GET", "/v1/openapi.json")).body;

test("every route states its bound in the OpenAPI document, and every bound has a route", async () => {
  const operations = Object.values((await openApi()).paths).flatMap(Object.values);
  expect(operations).toHaveLength(ROUTES.length);
  const silent = operations.filter((each) => !each.description.includes(each["x-bound"] || null));
  expect(silent.map(({ operationId }) => operationId)).toEqual([]);
  expect(Object.keys(BOUNDS).sort()).toEqual(ROUTES.map(({ id }) => id).sort());
});

describe("a body", () => {
  test.each([
    ["deep nesting", `{"config": {"a": ${nested(100_000)}}}`, "more than 64 levels"],
    ["nesting that never closes", '{"a":'.repeat(100_000), "more than 64 levels"],
    ["too many values", JSON.stringify({ tags: Array(50_001).fill(0) }), "more than 50000 values"],
  ])("with %s is refused by every route", async (_, body, limit) => {
    const site = await crier.site();
    for (const { signature } of ROUTES.filter((each) => !each.signature.startsWith("GET"))) {
      const [method, path] = signature.split(" ");
      const reply = await site.api(method, path.replace(/:\w+/g, "x"), body);
      expect(reply.body, signature).toMatchObject(refusal(limit));
    }
  });

  test("may have any number of brackets and commas in its text", async () => {
    const site = await crier.site();
    await site.connect("slack-webhook");
    const event = await site.publish({ content: `\\"${"[{,".repeat(60_000)}`, persona: "\\" });
    expect(await site.results(event)).toEqual(["delivered"]);
  });
});

describe("MCP", () => {
  const pings = (length) =>
    Array.from({ length }, (_, id) => ({ jsonrpc: "2.0", id, method: "ping" }));

  async function post(body) {
    const reply = await fetch(`${crier.stack.baseUrl}/channelsMcp`, {
      method: "POST",
      headers: {
        authorization: `Bearer ${(await crier.site()).keys.editor}`,
        accept: "application/json, text/event-stream",
        "content-type": "application/json",
      },
      body,
    });
    return { status: reply.status, body: await reply.json() };
  }

  test("answers a batch of five", async () => {
    expect((await post(JSON.stringify(pings(5)))).body).toHaveLength(5);
  });

  test.each([
    ["a batch of six", JSON.stringify(pings(6)), -32600, "more than 5 messages"],
    ["deep nesting", nested(1000), -32600, "more than 64 levels"],
    ["broken JSON", "{", -32700, "not valid JSON"],
  ])("refuses %s in JSON-RPC's own form", async (_, body, code, words) => {
    expect(await post(body)).toMatchObject({
      status: 400,
      body: { jsonrpc: "2.0", error: { code, message: expect.stringContaining(words) } },
    });
  });
});

/** The path of every text and list that a JSON Schema describes. */
function fieldsOf(schema, path = []) {
  if (schema.type === "array") return [path, ...fieldsOf(schema.items, [...path, 0])];
  if (schema.type === "string") return schema.enum ? [] : [path];
  return Object.entries(schema.properties ?? {}).flatMap(([name, inner]) =>
    fieldsOf(inner, [...path, name]),
  );
}

function withValueAt([key, ...rest], value) {
  if (key === undefined) return value;
  return key === 0 ? [withValueAt(rest, value)] : { [key]: withValueAt(rest, value) };
}

describe("a megabyte in one field", () => {
  // These make a careless pattern backtrack, or overflow its stack.
  const TEXTS = [`a${" ".repeat(1_000_000)}@`, `a${".a".repeat(500_000)}!`, "a,".repeat(500_000)];

  function expectRefusals(name, schema, isCut = () => false) {
    // A refusal names only its first few fields, so each field is tried as if it stood alone.
    for (const path of fieldsOf(z.toJSONSchema(schema, { io: "input" })).filter(
      (each) => !isCut(each),
    )) {
      const [field] = path;
      for (const text of TEXTS) {
        const parse = () =>
          parseInput(z.object({ [field]: schema.shape[field] }), withValueAt(path, text));
        expect(parse, `${name} ${path.join(".")}`).toThrow(
          /must be (at most \d+ characters|a host name)/,
        );
      }
    }
  }

  test("of any route is refused, but for a post's own text, which is cut", () => {
    for (const { id, input } of ROUTES)
      if (input)
        expectRefusals(id, input, ([field]) => ["post", "settings", "manifest"].includes(field));
    expectRefusals("settings", Settings);
    expectRefusals("manifest", Manifest);
  });

  test("of any channel's config is refused", () => {
    for (const { metadata, configSchema } of describedIntegrations()) {
      if (configSchema) expectRefusals(metadata.id, configSchema);
    }
  });

  test("is not echoed in the refusal when it is a key", async () => {
    const site = await crier.site();
    const event = site.event({}, { customText: { ["a".repeat(1_000_000)]: "Hello" } });
    const { status, text } = await site.api("POST", "/v1/events", event);
    expect([status, text.length < 1000]).toEqual([400, true]);
  });
});
