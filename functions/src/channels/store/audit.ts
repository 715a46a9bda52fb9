import type { CollectionReference, Timestamp } from "firebase-admin/firestore";
import type { StoredDocument } from "../../platform/format.ts";
import { expiryAt, FORMAT } from "../../platform/format.ts";
import { sortableId } from "../../platform/ids.ts";
import { isRecord } from "../../platform/json.ts";
import { DAY } from "../../platform/time.ts";
import type { Role } from "../model/site.ts";
import { siteRef } from "./refs.ts";

const KEPT_MS = 365 * DAY;

export interface Actor {
  role: Role | "operator";
  keyId?: string;
  /** The person that the key's holder says it acted for, such as a WordPress user. */
  onBehalfOf?: string;
}

export interface AuditEntry extends StoredDocument {
  id: string;
  actor: Actor;
  action: string;
  targetId?: string;
  /** The names of the fields that were sent. Never their values, so never a secret. */
  fields: string[];
  createdAt: number;
  expireAt: Timestamp;
}

export function auditLog(siteId: string): CollectionReference<AuditEntry> {
  return siteRef(siteId).collection("audit") as CollectionReference<AuditEntry>;
}

export async function recordChange(
  siteId: string,
  { input, ...change }: Pick<AuditEntry, "actor" | "action" | "targetId"> & { input?: unknown },
): Promise<void> {
  const now = Date.now();
  const id = sortableId("aud", now);
  await auditLog(siteId)
    .doc(id)
    .set({
      format: FORMAT,
      id,
      ...change,
      fields: fieldNames(input),
      createdAt: now,
      expireAt: expiryAt(now + KEPT_MS),
    });
}

function fieldNames(input: unknown): string[] {
  const names = Object.entries(isRecord(input) ? input : {}).flatMap(([name, value]) =>
    isRecord(value) ? Object.keys(value).map((inner) => `${name}.${inner}`) : name,
  );
  return names.slice(0, 50).map((name) => name.slice(0, 100));
}
