import { readAll } from "../../platform/firestore.ts";
import { derivedId } from "../../platform/ids.ts";
import type { Site } from "../model/site.ts";
import { collectionOf } from "../store/refs.ts";
import { tell } from "./own-messages.ts";

export interface Alert {
  kind: "failed" | "unknown" | "expiring" | "disabled" | "needs_reconnect" | "flood";
  /** Alerts of one kind with the same cause are one alert. */
  cause: (string | number)[];
  title: string;
  text: string;
  /** The post that it names or may quote. */
  postId?: string;
}

/** Tells the connections that take alerts. It may be called again for the same cause. */
export async function alertOwner(
  site: Site,
  { kind, cause, title, text, postId }: Alert,
): Promise<void> {
  const recipients = await readAll(
    collectionOf(site.id, "connections").where("settings.alerts", "==", true),
  );
  const id = `alert_${derivedId(kind, ...cause)}`;
  const url = `${site.url.replace(/\/$/, "")}/wp-admin/`;
  const subject = {
    id,
    title,
    url,
    excerpt: text,
    body: text,
    postType: `alert.${kind}`,
    categories: [],
    tags: [],
    keywords: [],
  };
  await tell(
    site,
    recipients.map(({ data }) => data),
    { eventId: id, eventType: "alert.raised", subject, aboutPostId: postId },
  );
}
