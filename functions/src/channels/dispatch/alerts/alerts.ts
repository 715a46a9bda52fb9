import { derivedId } from "../../../platform/ids.ts";
import { readAll } from "../../../platform/store/reads.ts";
import type { AlertWording } from "../../content/message/alert-wording.ts";
import { ownWording } from "../../content/message/wording.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Site } from "../../model/site/site.ts";
import { connectionsWith, loggedEvents } from "../../store/queries.ts";
import { tell } from "./own-messages.ts";

/** Enough to get past a few forms and withdrawals, which have no language. */
const RECENT_EVENTS = 10;

export interface Alert {
  kind:
    | "failed"
    | "unknown"
    | "expiring"
    | "disabled"
    | "needs_reconnect"
    | "flood"
    | "ai"
    | "unhealthy"
    | "not_removed"
    | "source"
    | "undelivered";
  /** Alerts of one kind with the same cause are one alert. */
  cause: (string | number)[];
  words(say: AlertWording): { title: string; text: string };
  /** The post that it names or may quote. */
  postId?: string;
}

/** Tells the connections that take alerts. It may be called again for the same cause. */
export async function alertOwner(site: Site, { kind, cause, words, postId }: Alert): Promise<void> {
  const recipients = await readAll(connectionsWith(site.id, { "settings.alerts": true }));
  if (recipients.length === 0) return;
  const id = `alert_${derivedId(kind, ...cause)}`;
  const url = `${site.url.replace(/\/$/, "")}/wp-admin/`;
  const locale = site.locale ?? (await localeOfLatestPost(site));

  const tellOne = (recipient: Connection): Promise<void> => {
    const { title, text } = words(ownWording(recipient.settings.locale, locale).alerts);
    const subject = {
      ...{ id, title, url, locale, excerpt: text, body: text },
      ...{ postType: `alert.${kind}`, categories: [], tags: [], keywords: [] },
    };
    return tell(site, [recipient], {
      eventId: id,
      eventType: "alert.raised",
      subject,
      aboutPostId: postId,
    });
  };
  await Promise.all(recipients.map(({ data }) => tellOne(data)));
}

async function localeOfLatestPost(site: Site): Promise<string | undefined> {
  const latest = await readAll({ ...loggedEvents(site.id), limit: RECENT_EVENTS });
  return latest.map(({ data }) => data.subject?.locale).find(Boolean);
}
