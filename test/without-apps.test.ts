import { expect, test } from "vitest";
import { useCrier } from "./support/crier.ts";

const crier = useCrier({ secrets: { oauthApps: undefined } });

test("a channel whose OAuth app is not set up is unavailable, and says why", async () => {
  const site = await crier.site();
  const { data } = await site.client("GET /v1/catalog");
  expect(data.find(({ id }) => id === "x")).toMatchObject({
    available: false,
    unavailableReason: expect.stringContaining("oauthApps.x"),
  });
  expect(data.filter(({ available }) => !available)).toEqual(
    data.filter(({ authType, takesToken }) => authType === "oauth2" && !takesToken),
  );
  await expect(
    site.client("POST /v1/connections/oauth", {
      integrationId: "x",
      returnUrl: "https://example.com/",
    }),
  ).rejects.toThrow("has not set up");
});

test("a channel that takes a pasted token needs no app, and says that signing in does", async () => {
  const site = await crier.site();
  const { data } = await site.client("GET /v1/catalog");
  expect(data.find(({ id }) => id === "facebook")).toMatchObject({
    available: true,
    signInUnavailableReason: expect.stringContaining("oauthApps.facebook"),
  });
  const signIn = { integrationId: "facebook", returnUrl: "https://example.com/" };
  await expect(site.client("POST /v1/connections/oauth", signIn)).rejects.toThrow("has not set up");
  await site.client("POST /v1/connections", {
    integrationId: "facebook",
    config: { accessToken: "EAAG-page0-ada-0-own" },
  });
  expect(await site.results(await site.publish())).toEqual(["delivered"]);
});

test("with no AI key, the template writes the text and says so", async () => {
  const site = await crier.site();
  await site.connect("mastodon");
  const { content } = await site.delivery(await site.publish());
  expect(content).toMatchObject({ writer: "template", model: null, reason: { code: "no_key" } });
  expect(crier.stack.sandbox.requests.filter(({ url }) => url.host.includes("openai"))).toEqual([]);
});
