import { randomBytes } from "node:crypto";
import type { z } from "zod";
import { Secrets } from "../functions/src/platform/config.ts";
import { parseInput } from "../functions/src/platform/input.ts";
import { getAt, isRecord } from "../functions/src/platform/json.ts";
import { Keyring } from "../functions/src/platform/keyring.ts";
import { KEY_BYTES, newEncryptionKey, newSecrets } from "../functions/src/platform/new-secrets.ts";
import { UsageError } from "../terminal/usage-error.ts";
import type { Fields } from "./input.ts";

const KEY_ID = /^[a-z\d][\w.-]{0,39}$/i;

/** Only what these commands work on. Every other field is passed on as it came. */
const Known = Secrets.pick({ operatorKey: true, keyring: true });
type Known = z.output<typeof Known>;

export function knownPartOf(value: Fields): Known {
  return parseInput(Known, value, "CRIER_SECRETS");
}

/** Throws here what would otherwise stop every function after the deploy. */
export function assertUsable(value: Fields): void {
  new Keyring(parseInput(Secrets, value, "CRIER_SECRETS").keyring);
}

export function isUsable(value: Fields): boolean {
  try {
    assertUsable(value);
    return true;
  } catch {
    return false;
  }
}

/** The ids of the encryption keys that `after` lacks, or has with other contents. */
export function lostKeys(before: Fields, after: Fields): string[] {
  const kept = fieldsAt(after, "keyring.keys");
  const had = Object.entries(fieldsAt(before, "keyring.keys"));
  return had.flatMap(([id, key]) => (isKey(key) && !isSameKey(key, kept[id]) ? [id] : []));
}

/** The id of the key that `before` encrypts with, if `after` has lost it. */
export function lostActiveKey(before: Fields, after: Fields): string | undefined {
  if (!isUsable(before)) return undefined;
  const { active } = knownPartOf(before).keyring;
  return lostKeys(before, after).includes(active) ? active : undefined;
}

export function firstSecrets(): Known {
  return newSecrets(unusedId({}));
}

export function withNewKey(value: Fields, chosenId?: string): { id: string; changed: Fields } {
  const { keys } = knownPartOf(value).keyring;
  const id = chosenId ?? unusedId(keys);
  if (!KEY_ID.test(id))
    throw new UsageError("ID: must be up to 40 letters, digits, dots or dashes, such as 2027-01.");
  if (Object.hasOwn(keys, id))
    throw new UsageError("ID: is in the keyring already. Choose another, or leave it out.");
  return { id, changed: withKeyring(value, { keys: { ...keys, [id]: newEncryptionKey() } }) };
}

export function withActiveKey(value: Fields, id: string): Fields {
  assertListed(knownPartOf(value).keyring, id);
  return withKeyring(value, { active: id });
}

export function withoutKey(value: Fields, id: string): Fields {
  const { keyring } = knownPartOf(value);
  assertListed(keyring, id);
  if (id === keyring.active)
    throw new UsageError("ID: is the active key. Activate another, and run crier keys rotate.");
  const { [id]: _, ...keys } = keyring.keys;
  return withKeyring(value, { keys });
}

/** The value with this OAuth app, or without it. */
export function withOAuthApp(value: Fields, id: string, app: Fields | undefined): Fields {
  const { [id]: _, ...others } = fieldsAt(value, "oauthApps");
  return { ...value, oauthApps: app ? { ...others, [id]: app } : others };
}

/** `base` with the keys of both values. Where they differ under one id, `later`'s gets another. */
export function withKeysOfBoth(base: Fields, earlier: Fields, later: Fields): Fields {
  const keys = { ...fieldsAt(earlier, "keyring.keys") };
  for (const id of lostKeys(later, earlier))
    keys[Object.hasOwn(keys, id) ? unusedId(keys) : id] = fieldsAt(later, "keyring.keys")[id];
  return withKeyring(base, { keys });
}

function withKeyring(value: Fields, changes: Fields): Fields {
  const changed = { ...value, keyring: { ...fieldsAt(value, "keyring"), ...changes } };
  new Keyring(knownPartOf(changed).keyring);
  return changed;
}

export function fieldsAt(value: Fields, path: string): Fields {
  const found = getAt(value, path);
  return isRecord(found) ? found : {};
}

// By its bytes, since the functions take a key with stray spaces too.
const bytesOf = (key: unknown): Buffer => Buffer.from(String(key), "base64");
const isKey = (key: unknown): boolean => bytesOf(key).length === KEY_BYTES;
const isSameKey = (a: unknown, b: unknown): boolean => bytesOf(a).equals(bytesOf(b));

function assertListed({ keys }: Known["keyring"], id: string): void {
  if (Object.hasOwn(keys, id)) return;
  throw new UsageError(`ID: is not in the keyring. Use one of ${Object.keys(keys).join(", ")}.`);
}

// The random part keeps a dropped key's id from being given to a different key.
function unusedId(keys: Fields): string {
  const id = `${new Date().toISOString().slice(0, 10)}-${randomBytes(2).toString("hex")}`;
  return Object.hasOwn(keys, id) ? unusedId(keys) : id;
}
