import { DAY } from "../../platform/time.ts";
import type { AdaptablePost, Integration } from "../contracts/Integration.ts";
import { type Connection, statusOf, wasPausedAt } from "../model/connection.ts";
import type { StoredEvent } from "../model/event.ts";
import { type Reason, reason, type SkipCode } from "../model/reasons.ts";
import { matchesRules } from "../model/rules.ts";
import { subscribedEvents } from "../model/settings.ts";
import { planIncludes, type Site } from "../model/site.ts";

type EventFacts = Pick<StoredEvent, "type" | "createdAt" | "connections" | "reshare" | "importing">;

/** Why a connection should not get an event, going by the two alone and not by any history. */
export function reasonToSkip(
  site: Site,
  connection: Connection,
  integration: Integration,
  event: EventFacts,
  post: AdaptablePost,
): Reason | undefined {
  const { settings } = connection;
  if (!subscribedEvents(integration, settings).includes(event.type))
    return reason("not_subscribed");
  if (event.connections && !event.connections.includes(connection.id)) return reason("not_chosen");
  if (!planIncludes(site.plan, integration.metadata.sku)) return reason("plan_required");
  if (wasPausedAt(connection, event.createdAt)) return reason("connection_paused");
  const unwanted =
    outOfService(connection) ?? (integration.isFeed ? undefined : staleness(site, event, post));
  if (unwanted) return reason(unwanted);
  if (settings.rules && !matchesRules(settings.rules, post)) return reason("rules_not_met");
  const objection = integration.declines?.(post, event.type, site.url);
  return objection ? { code: "declined", message: objection } : undefined;
}

export function outOfService(connection: Connection): SkipCode | undefined {
  const status = statusOf(connection);
  if (status === "paused") return "connection_paused";
  return status === "disabled" ? "connection_disabled" : undefined;
}

function staleness(site: Site, event: EventFacts, post: AdaptablePost): SkipCode | undefined {
  if (event.reshare) return undefined;
  if (event.importing) return "importing";
  if (event.type !== "post.published" || !post.publishedAt) return undefined;
  const age = event.createdAt - Date.parse(post.publishedAt);

  return age > site.floodGuard.maxAgeDays * DAY ? "post_too_old" : undefined;
}
