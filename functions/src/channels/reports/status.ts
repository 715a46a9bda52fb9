// How a site stands as a whole. Each figure comes from the report that shows it in full.

import { clock } from "../../platform/clock.ts";
import { readAll } from "../../platform/store/reads.ts";
import { iso } from "../../platform/time.ts";
import { MICROS_PER_USD, monthOf } from "../model/site/limits.ts";
import type { Site } from "../model/site/site.ts";
import { liveShares } from "../store/queries.ts";
import { readUsage } from "../store/usage.ts";
import { attentionOf } from "./attention.ts";
import type { AttentionItem } from "./attention-item.ts";
import { talliesOf } from "./tallies.ts";

export interface SiteStatus {
  site: Site;
  attention: { items: AttentionItem[]; truncated: boolean };
  lastShareAt?: number;
  use: { messages: number; aiTokens: number; chargesUsd: number };
}

export async function statusOf(site: Site): Promise<SiteStatus> {
  const [attention, lastShareAt, messages, { tokens = 0, charges = 0 }] = await Promise.all([
    attentionOf(site),
    lastShareOf(site),
    messagesThisMonth(site),
    readUsage(site.id),
  ]);
  const use = { messages, aiTokens: tokens, chargesUsd: charges / MICROS_PER_USD };
  return { site, attention, lastShareAt, use };
}

export async function messagesThisMonth(site: Site): Promise<number> {
  const since = iso(monthOf(clock.now()).from);
  const { tallies } = await talliesOf(site, { since, status: "delivered" });
  return tallies.reduce((sum, { count }) => sum + count, 0);
}

async function lastShareOf(site: Site): Promise<number | undefined> {
  const [last] = await readAll({ ...liveShares(site.id), limit: 1 });
  return last?.data.at;
}
