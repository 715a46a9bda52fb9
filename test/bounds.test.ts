import { describe, expect, test } from "vitest";
import { z } from "zod";
import { BOUNDS } from "../functions/src/api/bounds.ts";
import { ROUTES } from "../functions/src/api/routes/all.ts";
import { Manifest } from "../functions/src/channels/contracts/manifest.ts";
import { Settings } from "../functions/src/channels/model/connection/settings.ts";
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

describe("a small event that would grow", () => {
  const LONG = `https://example.com/uploads/${"a".repeat(1950)}.png`;
  const forMany = (count, choice) =>
    Object.fromEntries(Array.from({ length: count }, (_, index) => [`con_${index}`, choice]));
  const post = (site, event) => site.api("POST", "channelsPostEvent", event, site.keys.editor);

  test.each([{}, { alt: "x" }])("is sent, with 600 picture choices of %j", async (choice) => {
    const site = await crier.site();
    const { id } = await site.connect("webhook");
    const pictures = { ...forMany(600, choice), [id]: choice };
    await site.publish({ image: { url: LONG, alt: "é".repeat(1000) }, pictures });
    const { image } = crier.messages()[0].payload.data.post;
    expect(image).toEqual({ url: LONG, alt: choice.alt ?? "é".repeat(1000) });
  });

  test("is refused if its pictures' addresses grow past their limit", async () => {
    const site = await crier.site();
    const pictures = forMany(60, { url: "東".repeat(200) });
    expect((await post(site, site.event({ pictures }))).body).toMatchObject(refusal("64 KB"));
  });

  test("is refused if a key is too long for a stored field's name", async () => {
    const site = await crier.site();
    const event = site.event({}, { customText: { [`con_${"a".repeat(2000)}`]: "Hello" } });
    expect((await post(site, event)).body).toMatchObject(refusal("keyed by connection id"));
  });

  test("is refused if its data's names are too long once flattened", async () => {
    const site = await crier.site();
    const event = {
      ...site.event(),
      type: "form.submitted",
      data: { ["k".repeat(4000)]: forMany(300, 1) },
    };
    expect((await post(site, event)).body).toMatchObject(refusal("256 KB of field names"));
  });

  test("fails a mapping by its bytes, which a retry would have to store", async () => {
    const site = await crier.site();
    const mapping = Array.from({ length: 100 }, (_, index) => ({
      target: `f${index}`,
      field: "content",
    }));
    await site.connect("webhook", { settings: { mapping } });
    const { reason } = await site.delivery(await site.publish({ content: "東".repeat(4000) }));
    expect([reason.code, crier.sends("webhook")]).toEqual(["mapping_failed", []]);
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

  test("of any route is refused, but for a post's own text, which is cut, and a backup's page", () => {
    for (const { id, input } of ROUTES)
      if (input)
        expectRefusals(
          id,
          input,
          (path) =>
            path.includes("settings") ||
            ["post", "posts", "manifest", "documents"].includes(path[0]),
        );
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

async function connectMany(site, count, options?) {
  const connections = [];
  while (connections.length < count) connections.push(await site.connect("webhook", options));
  return connections;
}

/** Quick on the sample post that a template is saved with, and endless on a post titled "Heavy". */
const heavyTemplate = (number) =>
  `{% if title == "Heavy" %}{% assign r = (1..999) %}{% for a in r %}{% for b in r %}{% for c in r %}{% endfor %}{% endfor %}{% endfor %}{% endif %}${number}`;
const mappingOf = (length, templateOf) =>
  Array.from({ length }, (_, number) => ({
    target: `field_${number}`,
    template: templateOf(number),
  }));

describe("a mapping of 100 templates", () => {
  test("is sent whole when they are quick", async () => {
    const site = await crier.site();
    const mapping = mappingOf(100, (number) => `{{ title }} ${number}`);
    await site.connect("webhook", { settings: { mapping } });
    await site.publish({ title: "Tides" });
    const { fields } = crier.messages()[0].payload.data;
    expect([Object.keys(fields).length, fields.field_99]).toEqual([100, "Tides 99"]);
  });

  test("is refused on saving when each is within the budget, but not all of them", async () => {
    const site = await crier.site();
    const { id } = await site.connect("webhook");
    const save = (mapping) => site.api("PATCH", `/v1/connections/${id}`, { settings: { mapping } });
    // From 10 ms in a warm process to 60 ms in a new one.
    const slow = "{% for i in (1..10000) %}{% assign n = i | plus: 1 %}{% endfor %}";
    const mapping = mappingOf(100, (number) => slow + number);
    expect((await save(mapping.slice(0, 1))).status).toBe(200);
    expect((await save(mapping)).body).toMatchObject(refusal("share 250 ms"));
  });

  test("that is slow on a real post fails, and another site's post does not wait for it", async () => {
    const [site, other] = [await crier.site(), await crier.site()];
    await connectMany(site, 12, { settings: { mapping: mappingOf(100, heavyTemplate) } });
    await other.connect("slack-webhook", { settings: { template: "{{ title }}" } });
    await other.publish();

    const heavy = await site.send(site.event({ title: "Heavy" }));
    await expect.poll(() => site.results(heavy)).toContain("sending");
    await other.send(other.event());
    await expect.poll(() => crier.messages("slack-webhook")).toHaveLength(2);
    expect(await site.results(heavy)).toContain("sending");

    await crier.stack.jobs.drain();
    const { data } = await site.client("GET /v1/deliveries");
    // On a slow machine, the last ones give up waiting for their turn.
    const message = expect.stringMatching(/share 250 ms|waited 30 s/);
    const reason = { code: "mapping_failed", message };
    expect(data).toMatchObject(Array(12).fill({ status: "failed", reason }));
    expect(crier.sends("webhook")).toEqual([]);
  });

  test("that repeats a long field fails by its size", async () => {
    const site = await crier.site();
    const mapping = mappingOf(100, () => undefined).map((entry) => ({
      ...entry,
      field: "content",
    }));
    await site.connect("webhook", { settings: { mapping } });
    const { reason } = await site.delivery(await site.publish({ content: "word ".repeat(9000) }));
    expect(reason.message).toContain("over 500000 bytes");
  });
});

describe("a preview", () => {
  const preview = (site, post, more?) =>
    site.api("POST", "/v1/preview", { post: site.event(post).post, ...more });

  test("shows a connection once, however often it is named", async () => {
    const site = await crier.site();
    const { id } = await site.connect("webhook");
    const naming = (times) => preview(site, {}, { connections: Array(times).fill(id) });
    expect((await naming(500)).body.data).toMatchObject([{ connectionId: id }]);
    expect((await naming(2001)).body).toMatchObject(refusal("at most 2000 items"));
  });

  test("is refused once its reply is too large", async () => {
    const site = await crier.site();
    await connectMany(site, 12);
    const { body } = await preview(site, { content: "東京".repeat(25_000) });
    expect(body).toMatchObject(refusal("more than 4 MB"));
  });

  test.each(["<div>", "</p>", "<b><i></b>", "[members]", "<svg>", "<"])(
    "of a megabyte of %s keeps the words before it",
    async (markup) => {
      const site = await crier.site();
      await site.connect("slack-webhook");
      const content = `<p>First words.</p>${markup.repeat(1_000_000 / markup.length)}`;
      const { body } = await preview(site, { excerpt: "", content });
      expect(body.data[0].shownText).toContain("First words.");
    },
  );
});

test("a page of events ends early when they have too many results, and the next goes on", async () => {
  const site = await crier.site();
  const connections = Array.from({ length: 2000 }, (_, number) => `con_${number}`);
  const ids = [];
  while (ids.length < 3) ids.unshift((await site.publish({}, { connections })).id);
  const first = await site.client("GET /v1/events");
  const second = await site.client("GET /v1/events", { cursor: first.nextCursor });
  const pages = [first, second].map(({ data }) => data.map(({ id }) => id));
  expect(pages).toEqual([ids.slice(0, 2), ids.slice(2)]);
});
