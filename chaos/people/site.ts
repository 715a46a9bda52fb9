import { type Client, createClient } from "../../client/index.ts";
import type { Clock } from "../../emulator/clock.ts";
import type { Stack } from "../../emulator/stack.ts";
import type { Account } from "../providers.ts";
import type { Variant } from "../variants.ts";
import { Diary } from "./diary.ts";

export const SITE_URL = "https://example.com";

/** An account that a site announces on. It outlives each connection that leads to it. */
export interface Target {
  name: string;
  variant: Variant;
  account: Account;
  settings: { onUnknown?: "hold" | "retry"; approval?: boolean; minGapSeconds?: number };
  /** The last is the current one. */
  connectionIds: string[];
  isPaused: boolean;
}

/** What the people of one site share. They use the public API alone. */
export interface Site {
  name: string;
  client: Client;
  clock: Clock;
  diary: Diary;
  targets: Target[];
  secrets: string[];
}

export async function createSite(stack: Stack, name: string): Promise<Site> {
  const { baseUrl, operatorKey, clock } = stack;
  const { keys } = await createClient({ baseUrl, key: operatorKey })("POST /v1/sites", {
    name,
    url: SITE_URL,
    floodGuard: { maxAnnouncements: 5000, windowMinutes: 1 },
  });
  const client = createClient({ baseUrl, key: keys.admin });
  return {
    name,
    client,
    clock,
    diary: new Diary(clock),
    targets: [],
    secrets: Object.values(keys),
  };
}

export const connectionOf = ({ connectionIds }: Target): string => connectionIds.at(-1) ?? "";
export const seedOf = ({ account }: Target): string => account.seeds.at(-1) ?? "";
