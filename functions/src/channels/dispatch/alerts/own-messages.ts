import { clock } from "../../../platform/clock.ts";
import { derivedId } from "../../../platform/ids.ts";
import { tryCommit } from "../../../platform/store/writes.ts";
import { fitText } from "../../content/text/fit.ts";
import { subscribedEvents } from "../../model/connection/abilities.ts";
import { type Connection, statusOf } from "../../model/connection/connection.ts";
import type { About, Delivery } from "../../model/delivery/delivery.ts";
import { newDelivery } from "../../model/delivery/transitions.ts";
import type { Site } from "../../model/site/site.ts";
import { RETENTION_DAYS } from "../../model/site/site.ts";
import { connectionsOf } from "../../store/connection-cache.ts";
import { wakeWhenDue, writeDelivery } from "../../store/deliveries.ts";
import { integrationsOf } from "../../store/integrations.ts";

type OwnMessage = About & Pick<Delivery, "eventId" | "eventType" | "postTitle" | "customText">;

/** Sends a message of Crier's own as ordinary deliveries. One `eventId` reaches a connection once. */
export async function tell(
  site: Site,
  recipients: Connection[],
  message: OwnMessage,
): Promise<void> {
  const create = async ({ id: connectionId, siteId, integrationId }: Connection): Promise<void> => {
    const id = `dlv_${derivedId(siteId, message.eventId, connectionId)}`;
    const now = clock.now();
    const retentionDays = RETENTION_DAYS[site.plan];
    const delivery = newDelivery(
      { ...message, id, siteId, connectionId, integrationId, retentionDays, createdAt: now },
      now,
    );
    if (await tryCommit((batch) => writeDelivery(batch, undefined, delivery)))
      await wakeWhenDue(delivery);
  };
  await Promise.all(
    recipients.filter((connection) => statusOf(connection) === "active").map(create),
  );
}

/** Tells the connections that take review notices that a text waits for an editor. */
export async function requestApproval(
  site: Site,
  target: Connection,
  { id, run, postId = "", postTitle, content, version }: Delivery,
): Promise<void> {
  const connections = [...(await connectionsOf(site)).values()];
  const integrations = await integrationsOf(connections);
  const reviewers = connections.filter(({ integrationId, settings }) => {
    const integration = integrations.get(integrationId);
    return integration && subscribedEvents(integration, settings).includes("post.awaiting_review");
  });
  await tell(site, reviewers, {
    eventId: `approval_${derivedId(id, run.number, version?.source ?? "")}`,
    eventType: "approval.requested",
    postId,
    postTitle,
    customText: fitText(`${target.name}: ${content?.payload.text ?? ""}`, 3000),
  });
}
