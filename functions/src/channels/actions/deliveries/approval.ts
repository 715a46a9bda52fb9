import { conflict, invalidField, notFound } from "../../../platform/errors.ts";
import { TemplateError } from "../../content/template/template.ts";
import { wasCut } from "../../content/text/fit.ts";
import { isAdaptableIntegration } from "../../contracts/Integration.ts";
import { isNote } from "../../contracts/post.ts";
import { writeContent } from "../../dispatch/attempt/write-content.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { messageContext, withUsableTemplate } from "../../model/delivery/message-context.ts";
import { signed } from "../../model/delivery/revoked-keys.ts";
import { cancelled, dueNow } from "../../model/delivery/transitions.ts";
import { noteWithoutText } from "../../model/post/note.ts";
import { reason } from "../../model/reasons.ts";
import type { Site } from "../../model/site/site.ts";
import { openRecord } from "../../store/credentials.ts";
import { knownPost } from "../../store/current-post.ts";
import { getIntegration } from "../../store/integrations.ts";
import { getTracked } from "../../store/leases.ts";
import { renderTemplates } from "../../toolkit/mapping.ts";
import { getConnection } from "../connections/lifecycle.ts";
import { actOn } from "./deliveries.ts";

/** What is given of `seen` must be as it now stands, so that nobody approves words unseen. */
export function approve(
  site: Site,
  id: string,
  seen: { text?: string; subject?: string },
  keyId: string | undefined,
): Promise<Delivery> {
  return actOn(site, id, (delivery, now) => {
    assertAwaiting(delivery);
    for (const field of ["text", "subject"] as const) {
      if (seen[field] === undefined || seen[field] === delivery.content?.payload[field]) continue;
      throw conflict(
        "text_changed",
        `${field}: is not the ${field} that waits. Read it again, or edit it first.`,
      );
    }
    return dueNow(delivery, now, { approved: true, by: signed(keyId, now) });
  });
}

export function reject(site: Site, id: string): Promise<Delivery> {
  return actOn(site, id, (delivery, now) =>
    cancelled(assertAwaiting(delivery), now, reason("rejected_by_editor")),
  );
}

/** Replaces a waiting text with an editor's own or, given none, with a new one from the model. */
export async function rewrite(site: Site, id: string, editedText?: string): Promise<Delivery> {
  const {
    connectionId,
    postId = "",
    eventType,
  } = assertAwaiting((await getTracked(site, id)).data);
  if (isNote(postId) && editedText === undefined) throw noteWithoutText();
  const connection = await getConnection(site, connectionId);
  const integration = await getIntegration(connection.integrationId);
  const post = await knownPost(site, postId);
  if (!isAdaptableIntegration(integration)) throw notFound("text");

  const record = await openRecord(site, connection);
  const ctx = messageContext(integration, record, connection.settings, {
    eventType,
    post,
    customText: editedText,
  });
  await renderTemplates(ctx, connection.settings);
  const { changes, charge } = await writeContent(
    site,
    connection.settings,
    integration,
    withUsableTemplate(integration, ctx).message,
  ).catch((error: unknown) => {
    throw error instanceof TemplateError ? error.at("settings.template") : error;
  });
  return actOn(
    site,
    id,
    (current) => {
      const next = {
        ...assertAwaiting(current),
        ...changes(current),
        editorsChoice: { text: editedText },
      };
      // An editor is at hand to choose what goes, so their text is refused and not shortened for them.
      if (editedText !== undefined && wasCut(editedText, String(next.content?.payload.text))) {
        throw invalidField(
          "text",
          `is too long for ${integration.metadata.name} together with the post's link. Shorten it.`,
          "too_long_with_link",
          { channel: integration.metadata.name },
        );
      }
      return next;
    },
    charge,
  );
}

function assertAwaiting(delivery: Delivery): Delivery {
  if (delivery.status === "awaiting_approval") return delivery;
  throw conflict(
    "wrong_status",
    `The delivery is ${delivery.status}, and does not await approval.`,
    { status: delivery.status },
  );
}
