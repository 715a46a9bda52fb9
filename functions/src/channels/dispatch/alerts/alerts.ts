import { consoleUrl } from "../../../platform/console-url.ts";
import { derivedId } from "../../../platform/ids.ts";
import { log } from "../../../platform/log.ts";
import { readAll } from "../../../platform/store/reads.ts";
import type { AlertWording } from "../../content/message/alert-wording.ts";
import { ownWording } from "../../content/message/wording.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { Site } from "../../model/site/site.ts";
import { connectionsWith, loggedEvents, sitesThatGetAllAlerts } from "../../store/queries.ts";
import { sourcesOf } from "../../store/sources.ts";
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
    | "capped"
    | "unhealthy"
    | "not_removed"
    | "source"
    | "undelivered";
  /** Alerts of one kind with the same cause are one alert. */
  cause: (string | number)[];
  words(say: AlertWording): { title: string; text: string };
  /** The post that it names or may quote. */
  postId?: string;
  /** Where it leads, if not to the site's screens. It is asked for only if there is somebody to tell. */
  link?(): Promise<string>;
}

/** Tells the connections that take alerts, and the operator's. It may be called again for the same cause. */
export async function alertOwner(site: Site, alert: Alert): Promise<void> {
  await Promise.all([
    tellSite(site, alert),
    tellOperator(site, alert).catch((error: unknown) =>
      log.error("Could not alert the operator", error),
    ),
  ]);
}

async function tellOperator(site: Site, { kind, cause, words }: Alert): Promise<void> {
  const others = (await readAll(sitesThatGetAllAlerts()))
    .map(({ data }) => data)
    .filter(({ id, deletedAt }) => id !== site.id && !deletedAt);
  const forwarded: Alert = {
    kind,
    cause: [site.id, ...cause],
    // Erasure reaches only a post's own site, so neither its title nor a provider's words may leave that.
    words(say) {
      const { title } = words({
        ...say,
        failed: (connection) => say.failed(connection, say.message),
        unknown: (connection) => say.unknown(connection, say.message),
      });
      return { title: `${site.name}: ${title}`, text: say.seeConsole };
    },
    link: async () => consoleUrl({ site: site.id, screen: "activity", tab: "attention" }),
  };
  await Promise.all(others.map((other) => tellSite(other, forwarded)));
}

async function tellSite(site: Site, { kind, cause, words, postId, link }: Alert): Promise<void> {
  const recipients = await readAll(connectionsWith(site.id, { "settings.alerts": true }));
  if (recipients.length === 0) return;
  const id = `alert_${derivedId(kind, ...cause)}`;
  const url = await (link?.() ?? screensOf(site));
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

/** A site whose posts come from a feed or from Ghost has no wp-admin. */
async function screensOf({ id, url }: Site): Promise<string> {
  const hasSources = (await sourcesOf(id)).length > 0;
  return hasSources ? consoleUrl({ site: id }) : `${url.replace(/\/$/, "")}/wp-admin/`;
}

async function localeOfLatestPost(site: Site): Promise<string | undefined> {
  const latest = await readAll({ ...loggedEvents(site.id), limit: RECENT_EVENTS });
  return latest.map(({ data }) => data.subject?.locale).find(Boolean);
}
