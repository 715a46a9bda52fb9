// What would become of a message that nobody has asked for yet. Routing and admission themselves answer.

import { clock } from "../../platform/clock.ts";
import { FORMAT } from "../../platform/format.ts";
import type { AdaptablePost } from "../contracts/Integration.ts";
import { timesOf } from "../dispatch/ingest.ts";
import { admit } from "../model/admission/admission.ts";
import { obeying } from "../model/admission/verdicts.ts";
import type { Destination } from "../model/connection/connection.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { retellingFor } from "../model/delivery/retelling.ts";
import { newDelivery } from "../model/delivery/transitions.ts";
import type { StoredEvent } from "../model/post/event.ts";
import { applyEvent } from "../model/post/post-record.ts";
import { type Reason, reason } from "../model/reasons.ts";
import { route } from "../model/routing/route.ts";
import type { Route, RouteInput } from "../model/routing/routing.ts";
import { parseMoment } from "../model/site/moment.ts";
import type { Site } from "../model/site/site.ts";
import { wouldBeNth } from "../store/counters.ts";
import { readCurrentPost } from "../store/current-post.ts";
import { readHistory } from "../store/shares.ts";
import { candidatesOf } from "../store/twins.ts";
import { fingerprintOfText } from "../toolkit/read-back.ts";
import { forecast } from "./forecast.ts";
import type { PreviewRequest } from "./preview-request.ts";

export const OUTCOMES = ["sent", "scheduled", "held", "skipped"] as const;

interface Forecast {
  outcome: (typeof OUTCOMES)[number];
  at?: number;
  reason?: Reason;
}

export interface Outlook {
  forecast?: Forecast;
  retelling?: number;
  /** Whether the connection has had these words for the post. */
  hasHad(text: string): boolean;
}

export async function outlookFor(
  site: Site,
  { forecast: asked, post: input }: PreviewRequest,
  post: AdaptablePost,
): Promise<(destination: Destination) => Promise<Outlook>> {
  if (!asked) return async () => ({ hasHad: () => false });
  const now = Math.max(clock.now(), parseMoment(asked.from, site.timeZone, "forecast.from") ?? 0);
  const event: StoredEvent = {
    ...{ format: FORMAT, id: "forecast", siteId: site.id, type: "post.published", createdAt: now },
    ...{ postId: post.id, postUid: input?.uid || undefined, subject: post },
    ...{ reshare: asked.of !== "publication", importing: asked.importing },
    sendAt: timesOf(asked.sendAt ?? {}, site),
  };
  const record = applyEvent((await readCurrentPost(site.id, post.id)).record, event);
  const [history, candidates] = await Promise.all([
    readHistory(site.id, record),
    candidatesOf(site),
  ]);
  const routed = event.reshare
    ? undefined
    : await routeUncounted({ site, event, record, history, candidates, now }, post.id);

  return async (destination) => {
    const { connection, integration } = destination;
    const own = history.shares.filter(({ connectionId }) => connectionId === connection.id);
    const next = routed ? announcementOn(destination, routed) : undefined;
    const fresh = freshDelivery(event, destination, asked.of === "queued");
    const delivery =
      next ?? obeying(admit(fresh, { ...destination, post, now, at: now }), fresh, now);
    return {
      forecast:
        "code" in delivery
          ? { outcome: "skipped", reason: delivery }
          : await timed(destination, delivery, now),
      retelling: routed ? undefined : retellingFor(integration, connection.settings, own),
      hasHad: (text) =>
        own.some(
          ({ state, fingerprint }) => state === "live" && fingerprint === fingerprintOfText(text),
        ),
    };
  };
}

async function routeUncounted(input: RouteInput, postId: string): Promise<Route> {
  const passedOver = new Set<string>();
  for (const connection of route(input).counting)
    if (!(await wouldBeNth(connection, postId))) passedOver.add(connection.id);
  return route({ ...input, passedOver });
}

/** The delivery that a publication makes or resumes, or why there is none. One that goes at once has no document. */
function announcementOn({ connection }: Destination, routed: Route): Delivery | Reason | undefined {
  const isOwn = ({ connectionId }: { connectionId: string }): boolean =>
    connectionId === connection.id;
  const { skipped } = routed.routings.find(isOwn) ?? {};
  if (!skipped) return routed.deliveries.find(isOwn);
  const waiting = [...routed.reliedOn.values()].find((each) => isOwn(each) && !each.reshare);
  return waiting ?? skipped;
}

function freshDelivery(
  event: StoredEvent,
  { connection }: Destination,
  isQueued: boolean,
): Delivery {
  const { id, siteId, type: eventType, postId = "", reshare, createdAt, sendAt } = event;
  const at = Math.max(createdAt, sendAt?.[connection.id] ?? 0);
  const plan = reshare ? { at, inSlot: isQueued || undefined } : undefined;
  const { id: connectionId, integrationId } = connection;
  return newDelivery(
    {
      ...{ id, siteId, eventId: id, eventType, postId, connectionId, integrationId },
      ...{ reshare, plan, createdAt, retentionDays: 0 },
    },
    createdAt,
  );
}

async function timed(
  { site, connection }: Destination,
  delivery: Delivery,
  now: number,
): Promise<Forecast> {
  const { status, reason: why = reason("planned") } = delivery;
  if (status === "cancelled") return { outcome: "skipped", reason: why };
  if (status === "held") return { outcome: "held", reason: why };
  const [{ expectedAt: at = now } = {}] = await forecast(site, [delivery], now);
  if (connection.settings.approval && !delivery.approved)
    return { outcome: "held", at: at > now ? at : undefined, reason: reason("needs_approval") };
  return at > now ? { outcome: "scheduled", at, reason: why } : { outcome: "sent" };
}
