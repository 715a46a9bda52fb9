// The docs' receivers, each run as a real server against a request that Crier really sent.

import { spawnSync } from "node:child_process";
import { createServer } from "node:http";
import { createApp, toNodeListener } from "h3";
import { expect, onTestFinished, test, vi } from "vitest";
import nuxtHandler from "../docs/examples/nuxt.mjs";
import { close, listen } from "../emulator/listen.ts";
import { useCrier } from "./support/crier.ts";
import { serve } from "./support/serve.ts";

const crier = useCrier({ atRealTime: true });

const RECEIVERS = {
  Node: (secret) => serve(process.execPath, ["docs/examples/node.mjs"], { CRIER_SECRET: secret }),
  PHP: (secret) =>
    serve("php", ["-S", "127.0.0.1:0", "docs/examples/receiver.php"], { CRIER_SECRET: secret }),
  async Nuxt(secret) {
    vi.stubEnv("CRIER_SECRET", secret);
    const server = createServer(toNodeListener(createApp().use(nuxtHandler)));
    onTestFinished(() => close(server));
    return `http://127.0.0.1:${await listen(server)}`;
  },
};

test.for(Object.keys(RECEIVERS))(
  "the %s example takes Crier's request and no altered one",
  async (name, { skip }) => {
    if (name === "PHP" && !process.env.CI && spawnSync("php", ["-v"]).error)
      skip("PHP is not installed.");
    const site = await crier.site();
    const { id, signingSecret } = await site.connect("webhook");
    await site.client("POST /v1/connections/:id/rotate-secret", { id });
    await site.publish({ title: "Café / 東京" });
    const [sent] = crier.sends("webhook");
    const signed = Object.fromEntries(
      [...sent.headers].filter(([header]) => /^(webhook-|content-type)/.test(header)),
    );

    const url = await RECEIVERS[name](signingSecret);
    const send = (body, headers) =>
      fetch(url, { method: "POST", body, headers: { ...signed, ...headers } });
    expect((await send(sent.body)).ok).toBe(true);
    const altered = [
      send(String(sent.body).replace("Café", "Cafe")),
      send(sent.body, { "webhook-id": "dlv_0" }),
      send(sent.body, { "webhook-timestamp": "1700000000" }),
      send(sent.body, { "webhook-signature": "" }),
    ];
    expect((await Promise.all(altered)).map(({ status }) => status)).toEqual([401, 401, 401, 401]);
  },
);
