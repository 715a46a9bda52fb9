import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { createServer } from "node:http";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { close, listen } from "../../../../emulator/listen.ts";
import { publicAddresses } from "./address-guard.ts";
import { createHttpClient } from "./http.ts";
import { withOutboundScope } from "./scope.ts";
import { transmit } from "./transport.ts";

const PUBLIC = "93.184.215.14";

describe("the address guard", () => {
  async function refusal(url, addresses) {
    const onSocket = vi.fn(({ socket }) => socket.destroy());
    subscribe("net.client.socket", onSocket);
    const http = createHttpClient({ resolve: async () => addresses, timeoutMs: 1000 });
    const error = await http({ url }).catch((thrown) => thrown);
    unsubscribe("net.client.socket", onSocket);
    expect(onSocket).not.toHaveBeenCalled();
    return error.code;
  }

  test.each([
    "http://example.com/",
    "ftp://example.com/",
    "https://user:pass@example.com/",
    "https://localhost/",
    "https://LOCALHOST./",
    "https://db.internal/",
    "https://intranet/",
    "https://127.0.0.1/",
    "https://2130706433/",
    "https://0x7f.1/",
    "https://[::1]/",
    "https://[::ffff:127.0.0.1]/",
    "nonsense",
  ])("refuses %s before any look-up", async (url) => {
    // A URL that got past would be reported as a DNS error.
    expect(await refusal(url, [])).toBe("blocked_address");
  });

  test("refuses a name that resolves to loopback, with no socket opened", async () => {
    expect(await refusal("https://example.com/", ["127.0.0.1"])).toBe("blocked_address");
    expect(await refusal("https://example.com/", [])).toBe("dns_error");
  });

  test.each([
    "10.0.0.1",
    "172.16.0.1",
    "192.168.1.1",
    "169.254.169.254",
    "100.64.0.1",
    "0.0.0.0",
    "224.0.0.1",
    "::",
    "fe80::1",
    "fd00::1",
    "::ffff:10.0.0.1",
    "::a00:1",
    "64:ff9b::a00:1",
    "2002:a00:1::",
  ])("does not hand out %s, even beside a public address", async (address) => {
    await expect(
      publicAddresses("example.com", async () => [PUBLIC, address]),
    ).rejects.toMatchObject({ code: "blocked_address" });
  });

  test("hands out public addresses", async () => {
    const addresses = [PUBLIC, "2606:4700::1111"];
    expect(await publicAddresses("example.com", async () => addresses)).toEqual(addresses);
  });
});

describe("against a server", () => {
  const seen = [];
  const server = createServer((req, res) => {
    seen.push(req.url);
    const { pathname, searchParams } = new URL(req.url, "http://server");
    if (pathname.endsWith("/reset")) req.socket.resetAndDestroy();
    else if (pathname.endsWith("/redirect"))
      res.writeHead(302, { location: searchParams.get("to") }).end();
    else if (pathname.endsWith("/number")) res.end("12345");
    else if (pathname.endsWith("/trickle")) res.write("x");
    else if (!pathname.endsWith("/hang")) res.end("x".repeat(1_000_000));
  });
  let port;
  let http;
  beforeAll(async () => {
    port = await listen(server);
    http = createHttpClient({
      resolve: vi.fn(),
      timeoutMs: 10_000,
      sandboxUrl: `http://127.0.0.1:${port}`,
    });
  });
  afterAll(() => close(server));

  const direct = (url, addresses) =>
    transmit({
      url: new URL(url),
      addresses,
      method: "POST",
      headers: {},
      repeatable: false,
      maxBytes: 10,
      endsAt: performance.now() + 10_000,
    });

  test("connects to the checked address, without looking the name up again", async () => {
    expect((await direct(`http://name.invalid:${port}/pinned`, ["127.0.0.1"])).status).toBe(200);
  });

  test("a failure before the request left leaves no doubt", async () => {
    await expect(direct(`https://name.invalid:${port}/`, ["127.0.0.1"])).rejects.toMatchObject({
      code: "tls_error",
      mayHaveActed: false,
    });
    const gone = createServer();
    const closedPort = await listen(gone);
    await new Promise((resolve) => gone.close(resolve));
    await expect(direct(`http://127.0.0.1:${closedPort}/`)).rejects.toMatchObject({
      code: "connection_refused",
      mayHaveActed: false,
    });
  });

  test("a failure after it left is in doubt, unless it is safe to repeat", async () => {
    const url = "https://example.com/reset";
    await expect(http({ url, json: {} })).rejects.toMatchObject({
      code: "connection_reset",
      mayHaveActed: true,
    });
    await expect(http({ url })).rejects.toMatchObject({ mayHaveActed: false });
  });

  test("time is bounded per request, per attempt, and while a body trickles", async () => {
    const url = "https://example.com/hang";
    await expect(http({ url, timeoutMs: 50 })).rejects.toMatchObject({ code: "timeout" });
    await expect(
      withOutboundScope({ deadline: performance.now() + 50 }, () =>
        http({ url, timeoutMs: 600_000 }),
      ),
    ).rejects.toMatchObject({ code: "timeout" });
    await expect(
      withOutboundScope({ deadline: 0 }, () => http({ url, json: {} })),
    ).rejects.toMatchObject({ code: "timeout", mayHaveActed: false });
    expect(await http({ url: "https://example.com/trickle", timeoutMs: 1500 })).toMatchObject({
      status: 200,
      incomplete: true,
    });
  });

  test("a reply is cut at its limit", async () => {
    expect(await http({ url: "https://example.com/big", maxBytes: 5 })).toMatchObject({
      text: "xxxxx",
      incomplete: true,
    });
  });

  test("a reply that was cut is not taken for JSON", async () => {
    const numberIn = async (maxBytes) =>
      (await http({ url: "https://example.com/number", maxBytes })).json(z.number());
    expect([await numberIn(5), await numberIn(4)]).toEqual([12_345, undefined]);
  });

  test("redirects are followed only on request, and each is checked", async () => {
    const redirect = (to) => `https://example.com/redirect?to=${encodeURIComponent(to)}`;
    expect((await http({ url: redirect("/target") })).status).toBe(302);
    expect(seen).not.toContain("/example.com/target");
    expect((await http({ url: redirect("/target"), maxRedirects: 1 })).status).toBe(200);
    await expect(
      http({ url: redirect("https://localhost/"), maxRedirects: 1 }),
    ).rejects.toMatchObject({ code: "blocked_address" });
  });
});
