// What sessions, sign-in links and connect links have in common. Each is a token that names one
// document and proves itself with a secret, of which only the hash is stored.

import { randomBytes } from "node:crypto";
import { clock } from "../../platform/clock.ts";
import { secrets } from "../../platform/config.ts";
import { FORMAT } from "../../platform/format.ts";
import { derivedId, randomId } from "../../platform/ids.ts";
import { read, readAll } from "../../platform/store/reads.ts";
import type { Ref, Seen } from "../../platform/store/refs.ts";
import { isRevoked } from "../model/delivery/revoked-keys.ts";
import type { Site } from "../model/site/site.ts";
import type { Actor, Pass } from "./records.ts";
import { type Collections, collectionOf, refOf, siteRef } from "./refs.ts";

/** The operator's passes are stored as if below a site of this name. */
const OPERATOR = "operator";
const TOKEN = /^([0-9a-f]{20}|operator)-([0-9a-f]{20})-[0-9a-f]{48}$/;

const PREFIXES = { sessions: "ses", connectLinks: "lnk" };
type Kind = keyof typeof PREFIXES;

export interface Found<K extends Kind> {
  seen: Seen<Collections[K]>;
  /** Absent for the operator's own. */
  site?: Seen<Site>;
}

/** A token, and what is stored of it. The pass dies with `maker`'s key. Crier's own have no maker. */
export function newPass(
  kind: Kind,
  siteId: string | undefined,
  maker: Pick<Actor, "keyId"> | undefined,
  lifeMs: number,
): { token: string; pass: Pass } {
  const id = randomId(PREFIXES[kind]);
  const names = [siteId ?? OPERATOR, id].map((name) => name.replace(/^[a-z]+_/, ""));
  const token = [...names, randomBytes(24).toString("hex")].join("-");
  const now = clock.now();
  const key = maker && (maker.keyId ? { keyId: maker.keyId } : { operatorMark: operatorMark(id) });
  const times = { createdAt: now, expireAt: now + lifeMs };
  return { token, pass: { format: FORMAT, id, hash: derivedId(token), ...key, ...times } };
}

export function passRef<K extends Kind>(
  kind: K,
  siteId: string | undefined,
  id: string,
): Ref<Collections[K]> {
  return refOf(siteId ?? OPERATOR, kind, /^[a-z]{3}_[0-9a-f]{20}$/.test(id) ? id : derivedId(id));
}

/** Undefined if the token is wrong, has expired, has been ended or has outlived its key. */
export async function findPass<K extends Kind>(
  kind: K,
  token: string,
): Promise<Found<K> | undefined> {
  const [, owner, id] = TOKEN.exec(token) ?? [];
  if (!owner) return undefined;
  const siteId = owner === OPERATOR ? undefined : `site_${owner}`;
  const [seen, site] = await Promise.all([
    read(passRef(kind, siteId, `${PREFIXES[kind]}_${id}`)),
    siteId === undefined ? undefined : read(siteRef(siteId)),
  ]);
  if (siteId && (!site || site.data.deletedAt)) return undefined;
  return seen?.data.hash === derivedId(token) && isValid(seen.data, site?.data)
    ? { seen, site }
    : undefined;
}

/** Those that still work, newest first. */
export async function listPasses<K extends Kind>(
  kind: K,
  site: Site | undefined,
): Promise<Collections[K][]> {
  const found = await readAll(collectionOf(site?.id ?? OPERATOR, kind));
  return found
    .map(({ data }) => data)
    .filter((pass) => isValid(pass, site))
    .sort((a, b) => b.createdAt - a.createdAt);
}

function isValid(pass: Pass, site: Site | undefined): boolean {
  if (pass.expireAt <= clock.now()) return false;
  if (pass.operatorMark) return pass.operatorMark === operatorMark(pass.id);
  return site !== undefined && !isRevoked(site, pass.keyId);
}

function operatorMark(id: string): string {
  return derivedId(id, secrets().operatorKey);
}
