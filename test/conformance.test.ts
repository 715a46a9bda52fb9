// What every registered integration must do. A new one is picked up here with no edit.
// After each test, `useCrier` checks all that was exchanged against the provider's own description.
import { describe, expect, test } from "vitest";
import { loadHosts } from "../emulator/sandbox/sandbox.ts";
import { describedIntegrations } from "../scripts/channels-page.ts";
import { textOf, useCrier } from "./support/crier.ts";
import { departuresOf, hasSpecs } from "./support/specs.ts";

const crier = useCrier();
const hosts = [...(await loadHosts()).values()];

const HOSTILE = "@everyone <!channel> <@U123> <@&123> *b* _i_ `c` [x](y) {{ 7 }} a<b & \\ 🎉";
const asHtml = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
// A channel may disarm an @ or a formatting mark with an invisible or look-alike character.
const legible = (text) => text.replace(/[^\p{L}\p{N}<>&[\](){}\\🎉]/gu, "");
const UNCLEAR_ANSWERS = {
  "a time-out": "hang",
  "a reset": "drop",
  "a gateway error in HTML": () =>
    new Response("<html><h1>504 Gateway Time-out</h1></html>", { status: 504 }),
};

describe.each(describedIntegrations().map((each) => [each.metadata.id, each]))(
  "%s",
  (id, integration) => {
    const provider = hosts.find(({ integrationId }) => integrationId === id);
    const { refusals = {} } = provider ?? {};

    async function connected(options?) {
      const site = await crier.site();
      return { site, connection: await site.connect(id, options) };
    }

    async function expectNoSecret(site, connection, event) {
      const outputs = [
        connection.connection,
        await site.delivery(event),
        await site.connection(connection),
        (await site.api("POST", "/v1/preview", { post: event.post })).text,
        crier.logs(),
        crier.stored(),
      ];
      // A seed in the visible config is not a secret: an IndexNow key, for one, is public.
      if (connection.secretFields.length > 0 || integration.metadata.authType === "oauth2") {
        expect(JSON.stringify(outputs)).not.toContain(connection.seed);
      }
    }

    test("has a sandbox provider and a catalogue entry", async () => {
      expect(provider, `Add a stand-in for ${id} to emulator/sandbox/hosts.`).toBeDefined();
      const { body } = await crier.operator("GET", "/v1/catalog");
      expect(body.data.find((each) => each.id === id)).toMatchObject({
        ...integration.metadata,
        configSchema: { type: "object" },
      });
    });

    test("connects and checks its health without showing anything", async () => {
      const { site, connection } = await connected();
      const { body } = await site.api("POST", `/v1/connections/${connection.id}/health`);
      expect(body.connection.status).toBe("active");
      expect(body.connection.health.status).not.toBe("unhealthy");
      expect(crier.messages()).toEqual([]);
    });

    test("delivers a post once, with its link", async () => {
      const { site, connection } = await connected();
      const event = await site.publish();
      await crier.advance(86_400);
      expect(await site.delivery(event)).toMatchObject({ status: "delivered", attemptCount: 1 });
      expect(crier.messages(id)).toHaveLength(1);
      expect(JSON.stringify(crier.messages(id)[0].parts)).toContain(event.post.url);
      await expectNoSecret(site, connection, event);
    });

    test("previews a post without a request", async () => {
      const { site } = await connected();
      const before = crier.stack.sandbox.requests.length;
      const { body } = await site.api("POST", "/v1/preview", { post: site.event().post });
      expect(body.data[0].text).toBeTruthy();
      expect(body.data[0].length).toBeLessThanOrEqual(body.data[0].limit);
      expect(crier.stack.sandbox.requests).toHaveLength(before);
    });

    test("takes a template, unless the catalogue says that it does not", async () => {
      const { site } = await connected({ settings: { template: "Hear ye: {{ title }}" } });
      expect(await site.results(await site.publish())).toEqual(["delivered"]);
      const { body } = await site.api("GET", "/v1/catalog");
      const { takesTemplate } = body.data.find((each) => each.id === id);
      expect(textOf(crier.messages(id)[0]).includes("Hear ye")).toBe(takesTemplate);
    });

    test.skipIf(integration.ignoresTemplate).each([undefined, "{{ excerpt }} {{ link }}"])(
      "previews text without its escapes, with the template %s",
      async (template) => {
        const { site } = await connected({ settings: { template } });
        const { post } = site.event({ excerpt: asHtml(HOSTILE) });
        const { body } = await site.api("POST", "/v1/preview", { post });
        const [{ shownText }] = body.data;
        expect(legible(shownText)).toContain(legible(HOSTILE));
        expect(shownText).not.toMatch(/[<("]https:/);
      },
    );

    test("sends a test through the real path", async () => {
      const { site, connection } = await connected();
      const { body } = await site.api("POST", `/v1/connections/${connection.id}/test`, {
        confirm: true,
      });
      expect(body.delivery).toMatchObject({ status: "delivered", eventType: "connection.test" });
      expect(crier.messages(id)).toHaveLength(1);
    });

    test.each([
      [
        "in HTML",
        () => new Response("<html><h1>Down for maintenance</h1></html>", { status: 503 }),
      ],
      ["that is empty", 503],
      ["that is huge", () => new Response("x".repeat(20_000_000), { status: 503 })],
    ])("retries after a 503 %s", async (_, answer) => {
      const { site } = await connected();
      crier.fail(id, answer);
      const event = await site.publish();
      const { status, attempts } = await site.delivery(event);
      expect(status).toBe("retrying");
      expect(attempts[0].response.status).toBe(503);
      expect(attempts[0].response.body.length).toBeLessThanOrEqual(4096);
      await crier.advance(6);
      expect(await site.delivery(event)).toMatchObject({ status: "delivered", attemptCount: 2 });
      expect(crier.messages(id)).toHaveLength(1);
    });

    test("waits out a 429 in full", async () => {
      const { site } = await connected();
      crier.fail(id, () => refusals.rateLimited(120, crier.stack.clock.now()));
      const event = await site.publish();
      await crier.advance(100);
      expect(crier.sends(id)).toHaveLength(1);
      await crier.advance(40);
      expect(await site.results(event)).toEqual(["delivered"]);
      const [refused, accepted] = crier.sends(id);
      expect(accepted.at - refused.at).toBeGreaterThanOrEqual(120_000);
      expect(crier.messages(id)).toHaveLength(1);
    });

    test("does not retry a refusal, and stays connected", async () => {
      const { site, connection } = await connected();
      crier.fail(id, refusals.rejected);
      const event = await site.publish();
      await crier.advance(2 * 86_400);
      expect(await site.delivery(event)).toMatchObject({
        status: "failed",
        attemptCount: 1,
        reason: { message: expect.stringMatching(/\w+ \w+/) },
      });
      expect(crier.sends(id)).toHaveLength(1);
      expect((await site.connection(connection)).status).toBe("active");
    });

    if (refusals.gone) {
      test("disables the connection when its target is gone", async () => {
        const { site, connection } = await connected();
        crier.fail(id, refusals.gone);
        expect(await site.results(await site.publish())).toEqual(["failed"]);
        expect(await site.connection(connection)).toMatchObject({
          status: "disabled",
          statusReason: expect.any(String),
        });
        expect(await site.results(await site.publish())).toEqual(["connection_disabled"]);
        expect(crier.sends(id)).toHaveLength(1);
      });
    }

    if (refusals.unauthorized) {
      test("holds posts while its credentials are refused", async () => {
        const { site, connection } = await connected();
        crier.fail(id, refusals.unauthorized, { times: Infinity });
        const event = await site.publish();
        expect(await site.results(event)).toEqual(["held"]);
        expect((await site.connection(connection)).status).toBe("needs_reconnect");
        crier.stack.sandbox.faults.length = 0;
        await site.api("POST", `/v1/connections/${connection.id}/resume`);
        await crier.advance(1);
        expect(await site.results(event)).toEqual(["delivered"]);
        expect(crier.messages(id)).toHaveLength(1);
      });
    }

    test.each([
      ...Object.entries(UNCLEAR_ANSWERS).map(([name, answer]) => [name, true, answer]),
      ["a reset", false, "drop"],
    ])("never guesses after %s (stored: %s)", async (_, afterStoring, answer) => {
      const { site } = await connected({ settings: { onUnknown: "hold" } });
      crier.fail(id, answer, { afterStoring });
      const event = await site.publish();
      await crier.advance(600);
      const { status, attempts } = await site.delivery(event);
      expect(attempts[0].outcome).not.toBe("delivered");
      if (status === "unknown") {
        expect(crier.sends(id)).toHaveLength(1);
      } else {
        expect(status).toBe("delivered");
        // A repeat costs a search engine nothing. Everywhere else there is exactly one message.
        const expected = integration.metadata.category === "seo" && afterStoring ? 2 : 1;
        expect(crier.messages(id)).toHaveLength(expected);
      }
    });

    // A feed's protocol defines success by the status alone.
    if (!integration.isFeed) {
      test.each([
        ["HTML", "<html>Sign in to the network</html>"],
        ["huge", "[".repeat(20_000_000)],
      ])("does not take a 200 that is %s for a delivery", async (_, body) => {
        const { site } = await connected({ settings: { onUnknown: "hold" } });
        crier.fail(id, () => new Response(body));
        const { attempts } = await site.delivery(await site.publish());
        expect(attempts[0].outcome).not.toBe("delivered");
      });
    }

    test("keeps hostile text as text, and mentions nobody", async () => {
      const { site } = await connected();
      const hostile = asHtml(HOSTILE);
      const event = await site.publish({
        title: hostile,
        excerpt: `${hostile}\r\nBcc: x@example.net`,
        author: hostile,
        categories: [hostile],
        tags: [hostile],
      });
      expect(await site.results(event)).toEqual(["delivered"]);
      const [message] = crier.messages(id);
      expect(message.mentions).toEqual([]);
      if (integration.metadata.category !== "seo")
        expect(legible(textOf(message))).toContain(legible(HOSTILE));
    });

    test.each([
      ["words", "word & <word> ".repeat(4000)],
      ["emoji", "👩‍👩‍👧‍👦".repeat(3000)],
      ["marks that need escaping", "*_(&)".repeat(5000)],
    ])("fits a very long text of %s", async (_, text) => {
      const { site } = await connected();
      const long = asHtml(text);
      const event = await site.publish({
        title: long,
        excerpt: long,
        content: long,
        author: long,
        categories: [long, long],
      });
      expect(await site.delivery(event)).toMatchObject({ status: "delivered" });
      expect(JSON.stringify(crier.messages(id)[0].parts)).toContain(event.post.url);
      expect(textOf(crier.messages(id)[0]).isWellFormed()).toBe(true);
    });

    test("keeps secrets out of every output, even when the provider echoes them", async () => {
      const { site, connection } = await connected();
      const echo = () => {
        const { url, headers } = crier.sends(id).at(-1);
        const message = `Bad request to ${url.href} with ${[...headers.values()]}`;
        return Response.json(
          { message, error: message, description: message, detail: message },
          { status: 400 },
        );
      };
      crier.fail(id, echo);
      const event = await site.publish();
      expect((await site.delivery(event)).attempts[0].response.body).toContain("Bad request to");
      await expectNoSecret(site, connection, event);
    });
  },
);

test.skipIf(!hasSpecs).each([
  ["https://discord.com/api/webhooks/1/a", { content: "Hi" }, "is not described"],
  ["https://discord.com/api/v10/webhooks/1/a", { content: "a".repeat(2001) }, "more than 2000"],
  ["https://api.telegram.org/bot1:a/sendMessage", { chat_id: 1, txt: "Hi" }, "lacks text"],
  ["https://graph.facebook.com/v27.0/1101/feed", { mesage: "Hi" }, "takes no mesage"],
  ["https://graph.facebook.com/v27.0/17801/media_publish", {}, "lacks creation_id"],
  ["https://api.pinterest.com/v5/pins", { title: "a".repeat(101) }, "more than 100"],
  ["https://api.line.me/v2/bot/message/broadcast", { messages: [] }, "fewer than 1"],
  ["https://api.buttondown.com/v1/emails", { body: "Hi" }, "required property 'subject'"],
  ["https://listmonk.example.net/api/campaigns", { lists: "1" }, "must be array"],
  ["https://forum-a.example.net/posts.json", { title: "Hi" }, "required property 'raw'"],
  ["https://api.resend.com/emails", { to: "a@example.com" }, "required property 'from'"],
])(
  "the providers' descriptions find fault with a wrong request to %s",
  async (url, json, fault) => {
    const headers = new Headers({ "content-type": "application/json" });
    const request = {
      method: "POST",
      url: new URL(url),
      headers,
      body: Buffer.from(JSON.stringify(json)),
    };
    expect(await departuresOf(request)).toContainEqual(expect.stringContaining(fault));
  },
);
