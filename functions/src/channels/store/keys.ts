import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { clock } from "../../platform/clock.ts";
import { secrets } from "../../platform/config.ts";
import { randomId } from "../../platform/ids.ts";
import { log } from "../../platform/log.ts";
import { perRuntime } from "../../platform/runtime.ts";
import { read } from "../../platform/store/reads.ts";
import type { Seen } from "../../platform/store/refs.ts";
import { tryCommit } from "../../platform/store/writes.ts";
import { HOUR } from "../../platform/time.ts";
import type { Role, Site, SiteKey } from "../model/site/site.ts";
import { siteRef } from "./refs.ts";

/** A key names its site, so checking one costs a single read. */
const SITE_KEY = /^crier_([0-9a-f]{20})_[0-9a-f]{48}$/;

export interface KeyHolder {
  role: Role | "operator";
  keyId?: string;
  site?: Site;
}

/** A new key. `secret` is shown once; only its hash is stored. */
export function mintKey(
  siteId: string,
  role: Role,
  label?: string,
): { secret: string; key: SiteKey } {
  const secret = `${siteId.replace("site_", "crier_")}_${randomBytes(24).toString("hex")}`;
  const hash = sha256(secret).toString("hex");
  return { secret, key: { id: randomId("key"), role, label, hash, createdAt: clock.now() } };
}

/** Whose key this is, or undefined if it is wrong or has been revoked. */
export async function authenticate(presented: string): Promise<KeyHolder | undefined> {
  const hash = sha256(presented);
  if (timingSafeEqual(hash, sha256(secrets().operatorKey))) return { role: "operator" };
  const siteHex = SITE_KEY.exec(presented)?.[1];
  const seen = siteHex ? await read(siteRef(`site_${siteHex}`)) : undefined;
  const key = seen?.data.keys.find((each) => timingSafeEqual(hash, Buffer.from(each.hash, "hex")));
  if (!seen || !key) return undefined;
  await noteUse(seen, key.id);
  return { role: key.role, keyId: key.id, site: seen.data };
}

/** The ids of the keys whose use this instance is writing down, so that a burst makes one write. */
const beingNoted = perRuntime(() => new Set<string>());

/** Costs no read, and one write an hour for a key. If that is lost, the key's next call makes up for it. */
export async function noteUse(seen: Seen<Site>, keyId: string | undefined): Promise<void> {
  const now = clock.now();
  const used = seen.data.keys.find(({ id }) => id === keyId);
  if (!used || (used.lastUsedAt ?? 0) > now - HOUR || beingNoted().has(used.id)) return;
  const keys = seen.data.keys.map((key) => (key === used ? { ...key, lastUsedAt: now } : key));
  beingNoted().add(used.id);
  await tryCommit((batch) => batch.replace(seen, { ...seen.data, keys })).catch(() =>
    log.warn("Could not note a key's use", { siteId: seen.data.id }),
  );
  beingNoted().delete(used.id);
}

// Keys are long and random, so a slow hash would add nothing.
function sha256(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

export function newTargetKey(): string {
  return randomBytes(32).toString("base64url");
}
