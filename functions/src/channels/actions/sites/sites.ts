import { Info } from "luxon";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { CrierError, notFound } from "../../../platform/errors.ts";
import { FORMAT } from "../../../platform/format.ts";
import { randomId } from "../../../platform/ids.ts";
import { OpenObject, parseInput, WebAddress } from "../../../platform/input.ts";
import { readAll } from "../../../platform/store/reads.ts";
import { commit } from "../../../platform/store/writes.ts";
import { Locale } from "../../content/text/locale.ts";
import { reviewAllLanes, reviewSite } from "../../dispatch/waiting/review.ts";
import { nextCountAt } from "../../model/delivery/counts.ts";
import { ChargeCap, MessageCap } from "../../model/site/limits.ts";
import {
  Brand,
  FloodGuard,
  ROLES,
  SITE_ID,
  type Site,
  type SiteKey,
  TIERS,
} from "../../model/site/site.ts";
import { movedTo } from "../../model/site/site-url.ts";
import { messagesThisMonth } from "../../reports/status.ts";
import { mintKey, newTargetKey } from "../../store/keys.ts";
import { collectionOf, siteRef } from "../../store/refs.ts";
import { changeSite, markDeleted, readSite, removeSiteData } from "../../store/sites.ts";
import { changeUsage } from "../../store/usage.ts";
import { revokeTokens } from "../connections/revoke.ts";

const MAX_KEYS = 50;

const Name = z.string().min(1).max(200);
const TokenBudget = z.int().min(0);
const TimeZone = z
  .string()
  .refine(
    (zone) => Info.normalizeZone(zone).isValid && !/^(local|system|default)$/i.test(zone),
    "must be a time zone, such as Europe/Berlin or UTC+9.",
  );

export const NewSite = z.object({
  name: Name,
  url: WebAddress,
  plan: z.enum(TIERS).default("growth"),
  timeZone: TimeZone.default("UTC"),
  locale: Locale.optional(),
  brand: Brand.optional(),
  floodGuard: FloodGuard.prefault({}),
  aiMonthlyTokens: TokenBudget.default(1_000_000),
  monthlyMessages: MessageCap.optional(),
  monthlyChargesUsd: ChargeCap.optional(),
  suspended: z.boolean().optional().describe("Holds all its messages, and loses none."),
  getsAllAlerts: z.boolean().optional().describe("Its alerts also tell of every other site's."),
});

/** What a site's own admin may change. */
export const SiteSettingsEdit = z.strictObject({
  name: Name.optional(),
  timeZone: TimeZone.optional(),
  locale: Locale.optional(),
  brand: Brand.optional().describe("Replaces the old one."),
  floodGuard: OpenObject.optional(),
});

export const SiteEdit = SiteSettingsEdit.extend({
  url: WebAddress.optional(),
  plan: z.enum(TIERS).optional(),
  aiMonthlyTokens: TokenBudget.optional(),
  monthlyMessages: MessageCap.nullish().describe("Null removes the cap."),
  monthlyChargesUsd: ChargeCap.nullish().describe("Null removes the cap."),
  suspended: NewSite.shape.suspended,
  getsAllAlerts: NewSite.shape.getsAllAlerts,
});

export const NewKey = z.strictObject({ role: z.enum(ROLES), label: Name.optional() });

export async function createSite(
  input: z.output<typeof NewSite>,
): Promise<{ site: Site; keys: Record<"admin" | "editor", string> }> {
  const id = randomId("site");
  const [admin, editor] = [mintKey(id, "admin"), mintKey(id, "editor")];
  const site: Site = {
    format: FORMAT,
    id,
    ...input,
    keys: [admin.key, editor.key],
    targetKey: newTargetKey(),
    countAt: nextCountAt(input.timeZone, clock.now()),
    createdAt: clock.now(),
  };
  await commit((batch) => batch.upsert(siteRef(id), site));
  if (site.monthlyMessages === 0 || site.monthlyChargesUsd === 0)
    await changeUsage(id, (usage) => usage);
  return { site, keys: { admin: admin.secret, editor: editor.secret } };
}

export async function getSite(siteId: string): Promise<Site> {
  const site = SITE_ID.test(siteId) && (await readSite(siteId));
  if (!site) throw notFound("site");
  return site;
}

/** A site with an edit's fields, apart from its address. */
export function withEdit(site: Site, { url: _, ...edit }: z.output<typeof SiteEdit>): Site {
  const { monthlyMessages, monthlyChargesUsd, ...next } = { ...site, ...edit };
  return {
    ...next,
    monthlyMessages: monthlyMessages ?? undefined,
    monthlyChargesUsd: monthlyChargesUsd ?? undefined,
    floodGuard: parseInput(FloodGuard, { ...site.floodGuard, ...edit.floodGuard }, "floodGuard"),
  };
}

export async function updateSite(siteId: string, edit: z.output<typeof SiteEdit>): Promise<Site> {
  const updated = await changeSite(siteId, (site) =>
    withEdit(movedTo(site, edit.url ?? site.url, clock.now()), edit),
  );
  const isCapEdited = edit.monthlyMessages !== undefined || edit.monthlyChargesUsd !== undefined;
  if (isCapEdited) {
    // Messages are not counted as they go until there is a cap.
    const messages = await messagesThisMonth(updated);
    await changeUsage(siteId, (usage) => ({ ...usage, messages }));
  }
  if (edit.plan || edit.suspended !== undefined) await reviewSite(updated);
  else if (edit.timeZone) await reviewAllLanes(siteId);
  return isCapEdited ? getSite(siteId) : updated;
}

export async function addKey(
  siteId: string,
  { role, label }: z.output<typeof NewKey>,
): Promise<{ secret: string; key: SiteKey }> {
  const minted = mintKey(siteId, role, label);
  await changeSite(siteId, (site) => {
    if (site.keys.some(({ id }) => id === minted.key.id)) return site;
    if (site.keys.length >= MAX_KEYS) {
      throw new CrierError("conflict", `A site has at most ${MAX_KEYS} keys. Revoke one first.`);
    }
    return { ...site, keys: [...site.keys, minted.key] };
  });
  return minted;
}

export async function revokeKey(siteId: string, keyId: string): Promise<void> {
  if (!(await getSite(siteId)).keys.some(({ id }) => id === keyId)) throw notFound("key");
  const site = await changeSite(siteId, (site) => ({
    ...site,
    keys: site.keys.filter(({ id }) => id !== keyId),
  }));
  await reviewSite(site);
}

/** Ends a site at once by voiding its keys, then revokes its tokens and removes all its data. */
export async function deleteSite(siteId: string): Promise<void> {
  await markDeleted(siteId);
  const connections = await readAll(collectionOf(siteId, "connections"));
  await Promise.all(connections.map(({ data }) => revokeTokens(data)));
  await removeSiteData(siteId);
}
