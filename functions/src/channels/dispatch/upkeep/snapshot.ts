import { clock } from "../../../platform/clock.ts";
import { isEditableIntegration } from "../../contracts/after.ts";
import { isNote } from "../../contracts/post.ts";
import type { ShareSnapshot } from "../../model/admission/changes.ts";
import {
  messageContext,
  textForEdits,
  withUsableTemplate,
} from "../../model/delivery/message-context.ts";
import type { Share } from "../../model/delivery/share.ts";
import { layoutAsSent } from "../../model/delivery/thread.ts";
import { shownBy } from "../../model/delivery/version.ts";
import { postToSend } from "../../model/post/post-to-send.ts";
import { haveSameMessage, isEcho } from "../../model/upkeep/same-message.ts";
import { openRecord } from "../../store/credentials.ts";
import { readCurrentPost } from "../../store/current-post.ts";
import { findIntegration } from "../../store/integrations.ts";
import { readLane } from "../../store/lanes.ts";
import { readStoredShares } from "../../store/shares.ts";
import { readSite } from "../../store/sites.ts";
import { keeperOf } from "../../store/twins.ts";
import { renderTemplates } from "../../toolkit/mapping.ts";

/** Undefined if the site has been deleted. */
export async function readShareSnapshot(
  siteId: string,
  share: Share,
): Promise<ShareSnapshot | undefined> {
  const at = clock.now();
  const [site, { record }] = await Promise.all([
    readSite(siteId),
    readCurrentPost(siteId, share.postId),
  ]);
  if (!site) return undefined;
  const connection = await keeperOf(site, share.connectionId, share.origin?.target);
  const integration = connection && (await findIntegration(connection.integrationId));
  const lane = connection && (await readLane(site, connection.id)).lane;
  const others = integration?.sharesOnce ? await readStoredShares(siteId, share.postId) : [];
  const sameMessage = others.filter((other) => haveSameMessage(share, other));
  const snapshot = { site, record, connection, integration, lane, sameMessage, at };
  const follows =
    connection?.settings.followEdits && !isNote(share.postId) && !isEcho(share, sameMessage);
  const post = postToSend(site, record, share);
  if (
    !connection ||
    !(follows || share.upkeep?.update === "asked") ||
    !integration ||
    !isEditableIntegration(integration) ||
    typeof post === "string"
  )
    return { ...snapshot, now: clock.now() };

  const account = await openRecord(site, connection);
  const worded = messageContext(integration, account, connection.settings, {
    eventType: "post.published",
    post,
    customText: textForEdits(share, record),
    picture: share.ownPicture,
  });
  Object.assign(worded, layoutAsSent(share));
  await renderTemplates(worded, connection.settings);
  const { message } = withUsableTemplate(integration, worded);
  return { ...snapshot, message, shown: shownBy(integration, message), now: clock.now() };
}
