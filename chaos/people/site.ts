import { type Client, createClient } from "../../client/index.ts";
import type { Settings } from "../../functions/src/channels/model/connection/settings.ts";
import type { Account } from "../providers.ts";
import type { Deployment } from "../stage.ts";
import type { Variant } from "../variants.ts";
import { type Agent, createAgent } from "./agent.ts";
import { Diary } from "./diary.ts";

export const SITE_URL = "https://example.com";

/** An account that a site announces on. It outlives each connection that leads to it. */
export interface Target {
  name: string;
  variant: Variant;
  account: Account;
  settings: Settings;
  /** The last is the current one. */
  connectionIds: string[];
  isPaused: boolean;
}

/** What the people of one site share. They use the public API alone. */
export interface Site extends Pick<Deployment, "fetch" | "clock"> {
  id: string;
  name: string;
  client: Client;
  operator: Client;
  agent: Agent;
  diary: Diary;
  targets: Target[];
  /** Those of the targets, and any other that it has connected. */
  accounts: Account[];
  /** Its keys and signing secrets, which no provider is told. */
  secrets: string[];
}

export async function createSite(deployment: Deployment, name: string): Promise<Site> {
  const { baseUrl, fetch, clock, secrets } = deployment;
  const operator = createClient({ baseUrl, fetch, key: secrets.operatorKey });
  const { site, keys } = await operator("POST /v1/sites", {
    name,
    url: SITE_URL,
    floodGuard: { maxAnnouncements: 5000, windowMinutes: 1, maxAgeDays: 365 },
  });
  return {
    id: site.id,
    name,
    client: createClient({ baseUrl, fetch, key: keys.admin }),
    operator,
    agent: createAgent(deployment, keys.admin),
    fetch,
    clock,
    diary: new Diary(clock),
    targets: [],
    accounts: [],
    secrets: Object.values(keys),
  };
}

export const connectionOf = ({ connectionIds }: Target): string => connectionIds.at(-1) ?? "";
export const seedOf = ({ account }: Target): string => account.seeds.at(-1) ?? "";
