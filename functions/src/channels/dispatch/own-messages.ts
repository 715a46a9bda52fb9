import { isAlreadyExists, readAll } from "../../platform/firestore.ts";
import { derivedId } from "../../platform/ids.ts";
import { fitText } from "../content/fit.ts";
import { type Connection, statusOf } from "../model/connection.ts";
import type { Delivery } from "../model/delivery.ts";
import { subscribedEvents } from "../model/settings.ts";
import type { Site } from "../model/site.ts";
import { newDelivery } from "../model/transitions.ts";
import { integrationsOf } from "../store/integrations.ts";
import { collectionOf, deliveryRef } from "../store/refs.ts";
import { wakeWhenDue } from "./waiting.ts";

type OwnMessage = Pick<
  Delivery,
  "eventId" | "eventType" | "postId" | "postTitle" | "subject" | "customText"
>;

/** Sends a message of Crier's own as ordinary deliveries. One `eventId` reaches a connection once. */
export async function tell(
  site: Site,
  recipients: Connection[],
  message: OwnMessage,
): Promise<void> {
  const create = async ({ id: connectionId, siteId, integrationId }: Connection): Promise<void> => {
    const id = `dlv_${derivedId(siteId, message.eventId, connectionId)}`;
    const delivery = newDelivery(site, { ...message, id, connectionId, integrationId }, Date.now());
    try {
      await deliveryRef(siteId, id).create(delivery);
      await wakeWhenDue(delivery);
    } catch (error) {
      if (!isAlreadyExists(error)) throw error;
    }
  };
  await Promise.all(
    recipients.filter((connection) => statusOf(connection) === "active").map(create),
  );
}

/** Tells the connections that take review notices that a text waits for an editor. */
export async function requestApproval(
  site: Site,
  target: Connection,
  { id, run, postId, postTitle, content, contentSource = "" }: Delivery,
): Promise<void> {
  const connections = (await readAll(collectionOf(site.id, "connections"))).map(({ data }) => data);
  const integrations = await integrationsOf(connections);
  const reviewers = connections.filter(({ integrationId, settings }) => {
    const integration = integrations.get(integrationId);
    return integration && subscribedEvents(integration, settings).includes("post.awaiting_review");
  });
  await tell(site, reviewers, {
    eventId: `approval_${derivedId(id, run.number, contentSource)}`,
    eventType: "approval.requested",
    postId,
    postTitle,
    customText: fitText(`${target.name}: ${content?.payload.text ?? ""}`, 3000),
  });
}
