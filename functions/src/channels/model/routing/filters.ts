import { fitText } from "../../content/text/fit.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import { isOwnEvent } from "../../contracts/post.ts";
import { needsVideo } from "../../contracts/rich.ts";
import { isTooOld, whyUnwanted } from "../admission/admission.ts";
import type { Destination } from "../connection/connection.ts";
import { settingsFor } from "../connection/event-settings.ts";
import { type Rules, unmetConditions } from "../connection/rules.ts";
import type { Delivery } from "../delivery/delivery.ts";
import type { StoredEvent } from "../post/event.ts";
import type { Reason, SkipCode } from "../reasons.ts";
import { reason } from "../reasons.ts";
import type { Site } from "../site/site.ts";

type EventFacts = Pick<StoredEvent, "type" | "createdAt" | "connections" | "reshare" | "importing">;

/** The reasons to skip that say nothing against the event itself, so that a replay can make up for them. */
const MISSED: SkipCode[] = ["too_many_held", "integration_removed", "dispatch_failed"];

const isMissed = (why: Reason | undefined): boolean =>
  why?.isMissed ?? MISSED.some((code) => code === why?.code);

/** Why an event is not meant for a connection, leaving its history aside. A pause or a fault is no such reason. */
export function reasonToSkip(
  destination: Destination,
  event: EventFacts,
  post: AdaptablePost,
): Reason | undefined {
  const { site, connection, integration } = destination;
  const unwanted = whyUnwanted(destination, { eventType: event.type }, post);
  if (unwanted === "not_subscribed") return reason(unwanted);
  if (event.connections && !event.connections.includes(connection.id)) return reason("not_chosen");
  const code = (integration.isFeed ? undefined : staleness(site, event, post)) ?? unwanted;
  if (code === "rules_not_met")
    return unmetRules(settingsFor(connection.settings, event.type).rules, post);
  if (code) return reason(code);
  const objection =
    !post.video && needsVideo(integration, connection)
      ? "The channel takes only videos, and the post has no MP4 of its own."
      : integration.declines?.(post, event.type, site.url);
  return objection ? { code: "declined", message: objection } : undefined;
}

/** An event holds a reason for each of up to 2,000 connections. */
const MAX_RULES_LENGTH = 100;

function unmetRules(rules: Rules | undefined, post: AdaptablePost): Reason {
  const named = (rules ? unmetConditions(rules, post) : []).map(({ field, operator, value }) =>
    [field, operator, value !== undefined && `"${value}"`].filter(Boolean).join(" "),
  );
  const { code, message } = reason("rules_not_met");
  return { code, message: `${message} Not met: ${fitText(named.join(", "), MAX_RULES_LENGTH)}.` };
}

function staleness(site: Site, event: EventFacts, post: AdaptablePost): SkipCode | undefined {
  if (event.reshare) return undefined;
  if (event.importing) return "importing";
  if (event.type !== "post.published" || !post.publishedAt) return undefined;
  return isTooOld(site, Date.parse(post.publishedAt), event.createdAt) ? "post_too_old" : undefined;
}

/** Whether an event has yet to be routed or, given `replayFor`, was missed by that connection. */
export function needsRouting(
  { routings, isParked }: Pick<StoredEvent, "routings" | "isParked">,
  replayFor?: string,
): boolean {
  if (replayFor === undefined) return !routings && !isParked;
  if (!routings) return isParked === true;
  const skipped = routings.find(({ connectionId }) => connectionId === replayFor)?.skipped;
  return isMissed(skipped);
}

/** Whether a bulk replay takes up a delivery. Old tests and alerts are left: they would no longer be true. */
export function wasMissed({ status, reason, eventType }: Delivery): boolean {
  if (isOwnEvent(eventType)) return false;
  return status === "failed" || (status === "cancelled" && isMissed(reason));
}
