import { clock } from "../../platform/clock.ts";
import { CrierError, invalidField } from "../../platform/errors.ts";
import { FORMAT } from "../../platform/format.ts";
import { log } from "../../platform/log.ts";
import { tryCommit } from "../../platform/store/writes.ts";
import { MINUTE } from "../../platform/time.ts";
import { plainText } from "../content/html/html-to-text.ts";
import { isCustomEvent } from "../contracts/post.ts";
import { alarmAt } from "../model/alarm.ts";
import { subjectOfCustomEvent } from "../model/post/custom-event.ts";
import type { StoredEvent } from "../model/post/event.ts";
import type { EventInput } from "../model/post/event-input.ts";
import { postFrom } from "../model/post/post-from-input.ts";
import { NO_MEDIA } from "../model/post/post-record.ts";
import { mayBeTold } from "../model/post/visibility.ts";
import { parseMoment, parsePlannedMoment } from "../model/site/moment.ts";
import { SITE_ID, type Site } from "../model/site/site.ts";
import { isSameSite } from "../model/site/site-url.ts";
import { eventRef } from "../store/refs.ts";

/** How long the trigger has before the sweep takes an event for stranded. */
const TRIGGER_GRACE_MS = MINUTE;

type NewEvent = Omit<StoredEvent, "format" | "siteId" | "createdAt">;

export async function acceptEvent(
  site: Site,
  input: EventInput,
  keyId: string | undefined,
  doubts: Pick<StoredEvent, "isRestored" | "isSuspect"> = {},
): ReturnType<typeof storeEvent> {
  assertFromSite(site, input);
  return storeEvent(site, { ...toEvent(site, input), keyId, ...doubts });
}

/** Stores an event, once. The write itself sets off dispatch. */
export async function storeEvent(
  site: Site,
  event: NewEvent,
): Promise<{ eventId: string; duplicate: boolean }> {
  const now = clock.now();
  const stored: StoredEvent = {
    format: FORMAT,
    siteId: site.id,
    ...event,
    createdAt: now,
    pendingFor: event.isCommand ? undefined : event.postId,
    ...alarmAt(now + TRIGGER_GRACE_MS, event.id),
  };
  const duplicate = !(await tryCommit((batch) =>
    batch.create(eventRef(site.id, event.id), stored),
  ));
  // Events go in the order of their times, so one that follows this answer must have a later one.
  while (clock.now() === now) await clock.sleep(1);
  log.info("Event accepted", { siteId: site.id, eventId: event.id, type: event.type, duplicate });
  return { eventId: event.id, duplicate };
}

function assertFromSite(site: Site, { siteId, siteUrl }: EventInput): void {
  if (typeof siteId === "string" && SITE_ID.test(siteId) && siteId !== site.id) {
    throw new CrierError("forbidden", "siteId: names another site. Use that site's own key.");
  }
  if (!isSameSite(siteUrl, site.url)) {
    throw new CrierError(
      "site_url_mismatch",
      `siteUrl: is ${siteUrl}, but this key belongs to ${site.url}. A staging copy needs a site of its own; if the site has moved, the operator must update its url.`,
      { issues: [{ code: "other_site", field: "siteUrl", values: { url: site.url } }] },
    );
  }
}

function toEvent(site: Site, input: EventInput): NewEvent {
  const { id, type, connections, reshare, importing } = input;
  const occurredAt = parseMoment(input.occurredAt, site.timeZone, "occurredAt");
  const about = subjectOf(site, input, occurredAt ?? clock.now());
  const texts = Object.entries(input.customText ?? {}).map(([id, text]) => [id, plainText(text)]);
  return {
    ...{ id, type, connections, reshare, importing },
    ...about,
    occurredAt,
    sendAt: type === "post.published" && input.sendAt ? timesOf(input.sendAt, site) : undefined,
    customText: about.subject && input.customText ? Object.fromEntries(texts) : undefined,
  };
}

export function timesOf(sent: Record<string, string>, { timeZone }: Site): Record<string, number> {
  const times = Object.entries(sent).map(([id, text]) => [
    id,
    parsePlannedMoment(text, timeZone, `sendAt.${id}`) ?? 0,
  ]);
  return Object.fromEntries(times);
}

function subjectOf(
  site: Site,
  { id, type, post, data }: EventInput,
  at: number,
): Pick<StoredEvent, "postId" | "postUid" | "subject"> {
  if (isCustomEvent(type)) {
    if (data) return { subject: subjectOfCustomEvent(id, type, data, at) };
    throw invalidField(
      "data",
      `is required, since ${type} is a custom type. Send a JSON object, or use a post.* type.`,
    );
  }
  if (!post) throw invalidField("post", "is required. Send a JSON object.");
  const kept =
    type === "post.unpublished" ? { ...post, ...NO_MEDIA, content: "", excerpt: "" } : post;
  return {
    postId: post.id,
    postUid: post.uid || undefined,
    subject: mayBeTold(type, post) ? postFrom(kept, site) : undefined,
  };
}
