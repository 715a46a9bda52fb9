import type { DocumentReference } from "firebase-admin/firestore";
import { FieldValue } from "firebase-admin/firestore";
import { read } from "../../platform/firestore.ts";
import { FORMAT } from "../../platform/format.ts";
import { derivedId } from "../../platform/ids.ts";
import type { Connection } from "../model/connection.ts";
import type { Site } from "../model/site.ts";
import type { Counter } from "../model/tickets.ts";
import {
  floodSince,
  floodTicket,
  isNth,
  spentFloodTickets,
  spentNthTickets,
} from "../model/tickets.ts";
import { collectionOf } from "./refs.ts";

/** Counts an announcement or a withdrawal. Resolves to when the flood began, if this one is too many. */
export async function countInFlood(
  site: Site,
  name: "flood" | "removals",
  eventId: string,
): Promise<number | undefined> {
  const ref = collectionOf(site.id, "counters").doc(name);
  const now = Date.now();
  const ticket = floodTicket(eventId, now);
  const counter = await draw(ref, ticket);
  const since = floodSince(site, counter, ticket);
  if (since !== counter.floodSince) await ref.update("floodSince", since ?? FieldValue.delete());
  await discard(ref, spentFloodTickets(site, counter.tickets, now));
  return since;
}

/** Counts a post for a connection's `everyNth`, and says whether it is the Nth. */
export async function countPost(
  site: Site,
  connection: Connection,
  postId: string,
): Promise<boolean> {
  const ref = collectionOf(site.id, "counters").doc(
    `${connection.id}_${connection.settings.everyNth}`,
  );
  const ticket = derivedId(postId).slice(0, 12);
  const { tickets } = await draw(ref, ticket);
  await discard(ref, spentNthTickets(connection, tickets));
  return isNth(site, connection, tickets, ticket);
}

// The write has no condition, so any number of workers can count at once, and each ticket counts once.
async function draw(ref: DocumentReference<Counter>, ticket: string): Promise<Counter> {
  await ref.set({ format: FORMAT, tickets: FieldValue.arrayUnion(ticket) }, { merge: true });
  return (await read(ref))?.data ?? { format: FORMAT, tickets: [ticket] };
}

async function discard(ref: DocumentReference<Counter>, spent: string[]): Promise<void> {
  if (spent.length > 0) await ref.update("tickets", FieldValue.arrayRemove(...spent));
}
