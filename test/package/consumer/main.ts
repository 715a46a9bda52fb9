// A project that depends on the package. It is compiled by tsc and run on the host's Node.
import { readFileSync } from "node:fs";
import { CrierApiError, createClient } from "crier/client";
import { type Integration, isNotifiableIntegration } from "crier/contracts";

const { baseUrl, adminKey } = JSON.parse(readFileSync("stack/stack.json", "utf8"));
const crier = createClient({ baseUrl, key: adminKey });

const { data } = await crier("GET /v1/deliveries", {
  integrationId: "slack-webhook",
  eventType: "post.published",
});
// @ts-expect-error A reply has its route's type.
data[0]?.status satisfies number;
// @ts-expect-error So has the input.
const refusal = await crier("GET /v1/deliveries", { status: "lost" }).catch((error) => error);

const pager: Integration = {
  metadata: {
    id: "pager",
    name: "Pager",
    description: "Pages whoever is on call.",
    category: "notify",
    sku: "free",
    capabilities: ["notify"],
    authType: "none",
    iconUrl: "https://example.com/pager.svg",
  },
  healthCheck: async () => ({ status: "healthy" }),
};

console.log(
  JSON.stringify({
    statuses: data.map(({ status }) => status),
    refusedWith: refusal instanceof CrierApiError && refusal.problem.status,
    isNotifiable: isNotifiableIntegration(pager),
  }),
);
