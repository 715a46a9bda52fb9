// A share says what readers can see. Why it waits or was not sent is known only to its delivery.

import { readEach } from "../../platform/store/reads.ts";
import { isReportingIntegration } from "../contracts/receipts.ts";
import { isHeldForOwner } from "../model/admission/admission.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import type { Share } from "../model/delivery/share.ts";
import { shareOf } from "../model/delivery/share-of.ts";
import type { DeliveryStatus } from "../model/delivery/status.ts";
import type { Reason } from "../model/reasons.ts";
import type { Site } from "../model/site/site.ts";
import { integrationsOf } from "../store/integrations.ts";
import { deliveryRef } from "../store/refs.ts";

export interface Progress {
  status: DeliveryStatus;
  reason?: Reason;
  digestId?: string;
  canMove: boolean;
  canCancel: boolean;
}

export type TracedShare = Share & { progress?: Progress; isBounced?: true };

/** Adds what the log knows of those that have not simply arrived, for as long as it has them. */
export async function withProgress(site: Site, shares: Share[]): Promise<TracedShare[]> {
  const integrations = await integrationsOf(
    shares.flatMap(({ integrationId }) => (integrationId ? { integrationId } : [])),
  );
  const mayBounce = ({ state, integrationId = "" }: Share): boolean => {
    const integration = integrations.get(integrationId);
    return state === "live" && integration !== undefined && isReportingIntegration(integration);
  };
  const open = shares.filter((share) => isOpen(share) || mayBounce(share));
  const deliveries = await byId(
    site,
    open.map(({ deliveryId }) => deliveryId),
  );
  const digests = await byId(
    site,
    [...deliveries.values()].flatMap(({ digestId }) => digestId ?? []),
  );
  return shares.map((share) => {
    const delivery = deliveries.get(share.deliveryId);
    if (!delivery || shareOf(delivery)?.id !== share.id) return share;
    const digest = digests.get(delivery.digestId ?? "");
    if (isOpen(share)) return { ...share, progress: progressOf(share, delivery, digest) };
    const { receipts = [] } = digest ?? delivery;
    const isBounced = receipts.some(({ status }) => status === "bounced" || status === "failed");
    return isBounced ? { ...share, isBounced } : share;
  });
}

function isOpen({ state, standing }: Share): boolean {
  return standing === "pending" || !["live", "removed"].includes(state);
}

async function byId(site: Site, ids: string[]): Promise<Map<string, Delivery>> {
  const found = await readEach([...new Set(ids)].map((id) => deliveryRef(site.id, id)));
  return new Map(found.map(({ data }) => [data.id, data]));
}

export function progressOf(share: Share, delivery: Delivery, digest?: Delivery): Progress {
  const { status, reason } = digest && share.standing === "pending" ? digest : delivery;
  const waits = share.state === "planned" && status !== "sending";
  return {
    status,
    reason,
    digestId: delivery.digestId,
    canMove: waits && !delivery.digestId && !isHeldForOwner(delivery),
    canCancel: waits && (!delivery.digestId || status === "failed"),
  };
}
