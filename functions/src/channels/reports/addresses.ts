// Only an admin key sees whom a connection writes to. An address can be in a config, a share, a
// request or a provider's words, and outlasts its place in the config, so it is known by its shape.

import { isRecord } from "../../platform/json.ts";
import { findIntegration } from "../store/integrations.ts";
import type { Actor } from "../store/records.ts";

const ADDRESSES = [
  /(?<![\w.!#$%&'*+/=?^`{|}~-])[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(?:\.[\w-]+)*/,
  // A phone number or a chat's id.
  /(?<![\w/])[+-]?\d{6,20}(?!\w)/,
  // The id of a WhatsApp message encodes its recipient's number.
  /wamid\.[\w+/=]+/,
  // The connect link in an alert, which only an admin may hand out.
  /#connect=[\w-]+/,
];
const ADDRESS = new RegExp(ADDRESSES.map(({ source }) => source).join("|"), "g");

/** What the site itself wrote or named. */
const SITES_OWN = [
  ...["postId", "postTitle", "eventId", "settings", "unmetRules"],
  ...["text", "shownText", "card", "picture", "externalUrl"],
];

/** Hides addresses in whatever names the `integrationId` of a channel that has them, and in alerts, which quote those. */
export type Hide = <T>(value: T) => Promise<T>;

/** For one request. It changes nothing for an admin or the operator. */
export function addressHider(role: Actor["role"]): Hide {
  const channels = new Map<string, Promise<boolean>>();
  const isPrivate = (id: string): Promise<boolean> => {
    const known =
      channels.get(id) ?? findIntegration(id).then((each) => each?.hasPrivateRecipients === true);
    channels.set(id, known);
    return known;
  };

  async function searched(value: unknown): Promise<unknown> {
    if (Array.isArray(value)) return Promise.all(value.map(searched));
    if (!isRecord(value) || value instanceof Response) return value;
    const { integrationId, eventType } = value;
    if (eventType === "alert.raised") return hidden(value);
    if (typeof integrationId === "string" && (await isPrivate(integrationId))) return hidden(value);
    const copy = { ...value };
    for (const [name, field] of Object.entries(value))
      if (typeof field === "object" && !isOpaque(name)) copy[name] = await searched(field);
    return copy;
  }

  return async <T>(value: T): Promise<T> =>
    role === "editor" || role === "viewer" ? ((await searched(value)) as T) : value;
}

/** A sender's own data may have any field, `integrationId` among them. */
const isOpaque = (name: string): boolean => name === "payload" || name === "config";

function hidden(value: unknown): unknown {
  if (typeof value === "string") return value.replace(ADDRESS, "[hidden]");
  if (Array.isArray(value)) return value.map(hidden);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [
      name,
      SITES_OWN.includes(name) ? field : hidden(field),
    ]),
  );
}
