import type { Query } from "firebase-admin/firestore";
import { readAll } from "../../platform/firestore.ts";
import { reserveSlot } from "../dispatch/pacing.ts";
import { changeEach } from "../dispatch/waiting.ts";
import type { Delivery } from "../model/delivery.ts";
import { reason } from "../model/reasons.ts";
import type { Site } from "../model/site.ts";
import { cancelled, move } from "../model/transitions.ts";
import { collectionOf } from "../store/refs.ts";
import { changeSite } from "./sites.ts";

export function isHeldInFlood({ status, reason }: Delivery): boolean {
  return status === "held" && reason?.code === "flood";
}

function held(site: Site): Query<Delivery> {
  return collectionOf(site.id, "deliveries").where("status", "==", "held");
}

function heldInFlood(site: Site): Query<Delivery> {
  return held(site).where("reason.code", "==", "flood");
}

export function releaseFlood(site: Site): Promise<number> {
  return release(site, heldInFlood(site), isHeldInFlood);
}

export function discardFlood(site: Site): Promise<number> {
  return changeEach(heldInFlood(site), (delivery) =>
    isHeldInFlood(delivery) ? cancelled(delivery, Date.now(), reason("discarded")) : delivery,
  );
}

export async function releaseHeldForReconnect(site: Site, connectionId: string): Promise<void> {
  const waitsForReconnect = (delivery: Delivery): boolean =>
    delivery.status === "held" && !isHeldInFlood(delivery);
  await release(site, held(site).where("connectionId", "==", connectionId), waitsForReconnect);
}

/** Sends what was held, oldest first, keeping each connection's gap and quiet hours. */
async function release(
  site: Site,
  query: Query<Delivery>,
  isHeld: (delivery: Delivery) => boolean,
): Promise<number> {
  const oldestFirst = (await readAll(query))
    .map(({ data }) => data)
    .filter(isHeld)
    .sort((a, b) => a.createdAt - b.createdAt);
  if (oldestFirst.length === 0) return 0;
  const connections = new Map(
    (await readAll(collectionOf(site.id, "connections"))).map(({ data }) => [data.id, data]),
  );
  const slots = new Map<string, number>();
  await changeSite(site.id, (current) => {
    const pacing = structuredClone(current.pacing);
    for (const { id, connectionId, createdAt } of oldestFirst) {
      const connection = connections.get(connectionId);
      slots.set(
        id,
        connection ? reserveSlot(pacing, current, connection, createdAt, Date.now()) : Date.now(),
      );
    }
    return { ...current, pacing };
  });
  return changeEach(query, (delivery) => {
    const dueAt = slots.get(delivery.id);
    return dueAt && isHeld(delivery) ? move(delivery, "schedule", Date.now(), { dueAt }) : delivery;
  });
}
