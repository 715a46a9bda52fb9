// What needs a person. Every screen and command shows this list, and derives none of its own.

import { clock } from "../../platform/clock.ts";
import type { StoredDocument } from "../../platform/format.ts";
import { read, readAll, rowsOf } from "../../platform/store/reads.ts";
import type { Query } from "../../platform/store/refs.ts";
import { DAY, HOUR, iso, optionalIso } from "../../platform/time.ts";
import type { Integration } from "../contracts/Integration.ts";
import { isOwnEvent } from "../contracts/post.ts";
import { expiryWarning } from "../dispatch/credentials/tokens.ts";
import { type Connection, missingConsent } from "../model/connection/connection.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import type { Share } from "../model/delivery/share.ts";
import { isPublic } from "../model/post/post-record.ts";
import { type Reason, reason } from "../model/reasons.ts";
import { RETENTION_DAYS, type Site } from "../model/site/site.ts";
import { needsOwner } from "../model/source/source.ts";
import { connectionsOf } from "../store/connection-cache.ts";
import { integrationsOf } from "../store/integrations.ts";
import {
  deliveriesBecause,
  loggedDeliveries,
  parkedEvents,
  removalsAskedIn,
  troubledDeliveries,
  troubledRemovals,
} from "../store/queries.ts";
import { postRef } from "../store/refs.ts";
import { sourcesOf } from "../store/sources.ts";
import type { AttentionItem } from "./attention-item.ts";
import { isMadeUpFor, isOvertaken } from "./made-up.ts";

type Found = Omit<AttentionItem, "siteId">;

/** Each cause is read apart, so that a flood of one hides no other. */
const MAX_PER_CAUSE = 100;
const HOLDS = [
  "flood",
  "post_too_old",
  "key_revoked",
  "connection_paused",
  "plan_required",
  "site_suspended",
  "message_cap",
  "charge_cap",
];
const LONG_WAIT_MS = HOUR;

export async function attentionOf(
  site: Site,
): Promise<{ items: AttentionItem[]; truncated: boolean }> {
  let truncated = false;
  const first: First = async (query) => {
    const found = await readAll({ ...query, limit: MAX_PER_CAUSE + 1 });
    truncated ||= found.length > MAX_PER_CAUSE;
    return found.slice(0, MAX_PER_CAUSE).map(({ data }) => data);
  };
  // Most sites have nothing to list, and the operator's page asks this of them all.
  const [deliveries, shares] = [
    hasAny(troubledDeliveries(site.id)),
    hasAny(troubledRemovals(site.id)),
  ];
  const finders = [
    ...[connections, sources, parked, onlyIf(deliveries, undelivered), onlyIf(deliveries, held)],
    ...[onlyIf(shares, removals), onlyIf(deliveries, approvals)],
  ];
  const found = await Promise.all(finders.map((find) => find(site, first)));
  return { items: found.flat().map((each) => ({ siteId: site.id, ...each })), truncated };
}

type First = <T extends StoredDocument>(query: Query<T>) => Promise<T[]>;

type Finder = (site: Site, first: First) => Promise<Found[]>;

async function hasAny(query: Query<unknown>): Promise<boolean> {
  return (await rowsOf({ ...query, fields: [], limit: 1 })).length > 0;
}

function onlyIf(isNeeded: Promise<boolean>, find: Finder): Finder {
  return async (site, first) => ((await isNeeded) ? find(site, first) : []);
}

async function connections(site: Site): Promise<Found[]> {
  const all = [...(await connectionsOf(site)).values()];
  const integrations = await integrationsOf(all);
  return all.flatMap((connection) => {
    const { id: connectionId, integrationId, name } = connection;
    const trouble = troubleWith(connection, integrations.get(integrationId));
    if (!trouble) return [];
    const { code, message: detail } = trouble;
    const [since, expiresAt] = [connection.fault?.at, connection.expiresAt].map(optionalIso);
    const about = { connectionId, integrationId, since, expiresAt };
    return { kind: "connection", code, message: `${name}: ${detail}`, detail, ...about };
  });
}

function troubleWith(
  connection: Connection,
  integration: Integration | undefined,
): Reason | undefined {
  const { fault, health, expiresAt = Infinity } = connection;
  if (!integration) return reason("integration_removed");
  const causes = {
    needs_choice: health?.unchosen && health.message,
    [fault?.kind === "credentials" ? "needs_reconnect" : "connection_disabled"]: fault?.message,
    needs_consent: missingConsent(connection, integration),
    expired: expiresAt <= clock.now() && "Its access has ended. Connect it again.",
    expiring: expiryWarning(connection),
    unhealthy: health?.status === "unhealthy" && (health.message ?? "It failed its last check."),
  };
  return Object.entries(causes).flatMap(([code, message]) => (message ? { code, message } : []))[0];
}

async function sources(site: Site): Promise<Found[]> {
  return (await sourcesOf(site.id)).filter(needsOwner).flatMap(({ id, name, failure }) => {
    if (!failure) return [];
    const { code, message: detail, since } = failure;
    const about = { sourceId: id, sourceName: name, since: iso(since) };
    return { kind: "source", code, message: `${name}: ${detail}`, detail, ...about };
  });
}

async function parked(site: Site, first: First): Promise<Found[]> {
  const fields = ["id", "type", "postId", "createdAt"];
  const events = await first({ ...parkedEvents(site.id), fields });
  const overtaken = await Promise.all(events.map((each) => isOvertaken(site, each)));
  return events
    .filter((_, index) => !overtaken[index])
    .map(({ id, type, postId, createdAt }) => ({
      ...{ kind: "parked", ...reason("dispatch_failed") },
      ...{ eventId: id, eventType: type, postId, since: iso(createdAt) },
    }));
}

async function undelivered(site: Site, first: First): Promise<Found[]> {
  const found = await Promise.all(
    (["unknown", "failed"] as const).map(async (status) => {
      const all = await first(loggedDeliveries(site.id, { status }));
      // A test's sender saw its result, and an alert is about something that is listed itself.
      const messages = all.filter((each) => !isOwnEvent(each.eventType) && !each.isDismissed);
      const madeUp = await Promise.all(messages.map((each) => isMadeUpFor(site, each)));
      return messages.filter((_, index) => !madeUp[index]).map((each) => itemOf(status, each));
    }),
  );
  return found.flat();
}

async function held(site: Site, first: First): Promise<Found[]> {
  const [newest, retrying] = await Promise.all([
    // What a fault holds has the provider's own code.
    first(loggedDeliveries(site.id, { status: "held" })),
    first(deliveriesBecause(site.id, "retrying", ["operator_must_act"])),
  ]);
  const hidden = newest.length < MAX_PER_CAUSE ? [] : HOLDS;
  const byCause = await Promise.all(
    hidden.map((code) => first(deliveriesBecause(site.id, "held", [code]))),
  );
  const byId = new Map([...byCause.flat(), ...retrying, ...newest].map((each) => [each.id, each]));
  return [...byId.values()].map((each) => itemOf("held", each));
}

async function approvals(site: Site, first: First): Promise<Found[]> {
  const why = { code: "awaiting_approval", message: "A text waits. Approve, edit or reject it." };
  const waiting = await first(loggedDeliveries(site.id, { status: "awaiting_approval" }));
  return waiting.map((each) => itemOf("approval", each, why));
}

function itemOf(kind: AttentionItem["kind"], delivery: Delivery, why = delivery.reason): Found {
  const { id, connectionId, integrationId, postId, postTitle, eventType } = delivery;
  const { status, statusSince } = delivery;
  const { code = status, message = `The delivery is ${status}.` } = why ?? {};
  const about = { connectionId, integrationId, postId, postTitle, eventType, deliveryId: id };
  return { kind, code, message, detail: message, ...about, since: iso(statusSince) };
}

async function removals(site: Site, first: First): Promise<Found[]> {
  const now = clock.now();
  // Nothing tells Crier that a person has taken a message down, so a failure is listed as long as the log would.
  const from = now - RETENTION_DAYS[site.plan] * DAY;
  const found = await Promise.all([
    first(removalsAskedIn(site.id, "held")),
    first(removalsAskedIn(site.id, "waiting", { to: now - LONG_WAIT_MS })),
    first(removalsAskedIn(site.id, "not_removed", { from })),
  ]);
  return (await Promise.all(found.flat().map((share) => removalItem(site, share)))).flat();
}

async function removalItem(site: Site, share: Share): Promise<Found[]> {
  const { id: shareId, connectionId, integrationId, postId, externalUrl } = share;
  const { removal } = share.upkeep ?? {};
  if (!removal || removal.isDismissed) return [];
  const record = (await read(postRef(site.id, postId)))?.data;
  const { by, status, askedAt, reason: why } = removal;
  const isOver = status === "kept" || status === "removed";
  if (isOver || (by === "withdrawal" && record && isPublic(record))) return [];
  const standing =
    status === "not_removed"
      ? "The message could not be removed. Take it down by hand."
      : "The message has yet to be removed.";
  const message = [standing, why?.message].filter(Boolean).join(" ");
  const cause = { code: why?.code ?? status, message, detail: why?.message, removal: status };
  const post = { postId, postTitle: record?.lastPublic?.title || undefined };
  const about = { shareId, connectionId, integrationId, externalUrl, ...post };
  return [{ kind: "removal", ...cause, ...about, since: iso(askedAt) }];
}
