import { type Client, createClient } from "../../client/index.ts";
import type { Stage } from "../stage.ts";
import { despiteRefusal, persist } from "./diary.ts";

const SETUP = {
  url: "https://www.example.net/client",
  timeZone: "Europe/Berlin",
  connections: ["one", "two"].map((name) => ({
    channel: "webhook",
    name,
    config: { url: `https://receiver.example.net/client/${name}` },
    settings: { delaySeconds: 60 },
  })),
};
const MAX_RUNS = 20;

/** Applies one file until nothing is left to change. However a run is cut short, nothing is made twice. */
export async function setUpClient(stage: Stage): Promise<void> {
  const { baseUrl, fetch, secrets } = stage;
  const operator = createClient({ baseUrl, fetch, key: secrets.operatorKey });
  for (let runs = 0; runs < MAX_RUNS; runs++) {
    const { siteId, changes, notes } = await persist(stage, () => apply(operator));
    if (changes.length > 0 || !siteId) continue;
    if (notes.length > 0) throw new Error(`Applying a setup made something twice. ${notes}`);
    await despiteRefusal(persist(stage, () => operator("DELETE /v1/sites/:id", { id: siteId })));
    return;
  }
  throw new Error("Applying a setup never comes to an end.");
}

async function apply(
  operator: Client,
): Promise<{ siteId?: string; changes: unknown[]; notes: string[] }> {
  const { data } = await operator("GET /v1/sites", { limit: 500 });
  const setup = { ...SETUP, id: data.find(({ url }) => url === SETUP.url)?.id };
  const plan = await operator("POST /v1/setups", setup);
  await operator("POST /v1/setups", { ...setup, confirm: plan.planId });
  return plan;
}
