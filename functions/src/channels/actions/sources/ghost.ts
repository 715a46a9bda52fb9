import { escapeUTF8 as escaped } from "entities/escape";
import { clock } from "../../../platform/clock.ts";
import { CrierError, notFound } from "../../../platform/errors.ts";
import { derivedId } from "../../../platform/ids.ts";
import { parseInput } from "../../../platform/input.ts";
import { read } from "../../../platform/store/reads.ts";
import { iso } from "../../../platform/time.ts";
import { acceptEvent, storeEvent } from "../../dispatch/ingest.ts";
import { EventInput } from "../../model/post/event-input.ts";
import { isPublic } from "../../model/post/post-record.ts";
import { assertRestored, SITE_ID, type Site } from "../../model/site/site.ts";
import {
  changeIn,
  type GhostChange,
  GhostWebhook,
  verifiedSignature,
} from "../../model/source/ghost.ts";
import {
  backOffMs,
  dueNow,
  failed,
  type GhostSource,
  type Trouble,
} from "../../model/source/source.ts";
import { services } from "../../registry.ts";
import { readCurrentPost } from "../../store/current-post.ts";
import { sourceRef } from "../../store/refs.ts";
import { readSite } from "../../store/sites.ts";
import { changeSource, openSecret, wakeSource } from "../../store/sources.ts";
import type { Outcome } from "./lock.ts";
import { reportTrouble } from "./trouble.ts";

/** Ghost waits two seconds for its answer. */
const QUICK_VISIT_MS = 700;
const PATIENT_VISIT_MS = 20_000;
const ANNOUNCED_AT_ONCE = 100;

const BAD_SIGNATURE: Trouble = {
  code: "bad_signature",
  message:
    "A webhook came without the right signature, and was refused. Give each of Ghost's webhooks this source's secret.",
};
const PRIVATE_SITE: Trouble = {
  code: "site_private",
  message: "The Ghost site is behind a password, so its posts are not announced.",
};

const UNREACHABLE: Trouble = {
  code: "site_unreachable",
  message:
    "Crier cannot reach the Ghost site to see that it is public, so its new posts wait. Check that its address is public and answers.",
};

export interface GhostCall {
  siteId: string;
  sourceId: string;
  signature: string;
  bytes: Uint8Array;
  /** Parses `bytes`, which is not worth doing for a stranger. */
  body(): unknown;
}

/** Turns one of Ghost's webhooks into an event, if it is about a post that is or was public. */
export async function takeGhostWebhook(call: GhostCall): Promise<void> {
  const [site, seen] = SITE_ID.test(call.siteId)
    ? await Promise.all([readSite(call.siteId), read(sourceRef(call.siteId, call.sourceId))])
    : [];
  const source = seen?.data;
  // Never 410, on which Ghost deletes its webhook.
  if (!site || source?.type !== "ghost") throw notFound("source");
  assertRestored(site);
  const signature = verifiedSignature(call.signature, call.bytes, await openSecret(source));
  if (!signature) {
    await noteTrouble(site, source, BAD_SIGNATURE);
    throw new CrierError("unauthenticated", `X-Ghost-Signature: ${BAD_SIGNATURE.message}`);
  }

  const change = changeIn(parseInput(GhostWebhook, call.body()));
  const id = `ghost_${derivedId(signature)}`;
  const url = change?.post?.url;
  const isPrivate = url ? await isBehindPassword(url, QUICK_VISIT_MS) : false;
  if (change && (isPrivate ?? wasPrivate(source))) {
    await withdraw(site, id, change, { visibility: "password" });
    return noteTrouble(site, source, PRIVATE_SITE);
  }
  const isNew = change?.post !== undefined && !change.wasPublished;
  const isQuiet = source.pausedAt !== undefined || (isNew && isPrivate === undefined);
  if (change?.post) {
    // Crier learns of a post that must wait, so that a later withdrawal has the last word.
    const fields = { post: change.post, connections: isQuiet ? [] : undefined };
    await accept(site, id, change, { type: isNew ? "post.published" : "post.updated", ...fields });
  } else if (change) await withdraw(site, id, change);

  const now = clock.now();
  const waits = isNew && isQuiet ? change.postId : undefined;
  const noted = await changeSource(source, (current) => {
    const lastPostAt = isNew ? now : current.lastPostAt;
    const heard = { ...current, heardAt: now, lastPostAt, failure: undefined };
    const waiting = [...new Set([...(current.waiting ?? []), waits ?? []].flat())];
    return waits ? dueNow({ ...heard, waiting }, now) : heard;
  });
  if (waits) await wakeSource(noted);
}

async function accept(site: Site, id: string, change: GhostChange, fields: object): Promise<void> {
  const occurredAt = change.changedAt ?? iso(clock.now());
  const event = parseInput(EventInput, { id, siteUrl: site.url, occurredAt, ...fields });
  await acceptEvent(site, event, undefined);
}

/** Takes nothing from the webhook, which now has a draft's words and the secret address of its preview. */
async function withdraw(site: Site, id: string, change: GhostChange, signs = {}): Promise<void> {
  const { record } = await readCurrentPost(site.id, change.postId);
  const known = isPublic(record) ? record.post : undefined;
  // Its publication may still be on its way.
  if (!known && !change.wasPublished) return;
  const { title = "", url } = known ?? {};
  const post = {
    id: change.postId,
    title: escaped(title),
    url,
    visibility: known ? "public" : "private",
    ...signs,
  };
  await accept(site, id, change, { type: "post.unpublished", post });
}

/** Only a visit shows that a whole site is private. Undefined if it does not answer in time. */
async function isBehindPassword(url: string, timeoutMs: number): Promise<boolean | undefined> {
  const visit = services()
    .http({ url, method: "HEAD", timeoutMs })
    .then(({ headers }) => /\/private\/\?r=/.test(headers.get("location") ?? ""));
  // The look-up of its name has no part in the request's time-out.
  const late = Promise.withResolvers<never>();
  const cancel = clock.after(timeoutMs, late.reject);
  return Promise.race([visit, late.promise])
    .catch(() => undefined)
    .finally(cancel);
}

function wasPrivate({ failure }: GhostSource): boolean {
  return failure?.code === PRIVATE_SITE.code;
}

/** Writes only what is news, so that a stranger who knows the address can cause no more than one write. */
async function noteTrouble(site: Site, source: GhostSource, trouble: Trouble): Promise<void> {
  if (source.failure && [trouble.code, PRIVATE_SITE.code].includes(source.failure.code)) return;
  const noted = await changeSource(source, (current) =>
    failed({ ...current, failure: undefined }, trouble, clock.now()),
  );
  if (noted) await reportTrouble(site, noted);
}

/** Announces the posts that waited for a pause to end or for a slow site to answer, as they are now. */
export async function announceWaiting(
  site: Site,
  source: GhostSource,
): Promise<Outcome<GhostSource>> {
  const { waiting = [] } = source;
  const due = waiting.slice(0, ANNOUNCED_AT_ONCE);
  let isPrivate: boolean | undefined;
  for (const postId of due) {
    const { record } = await readCurrentPost(site.id, postId);
    if (!isPublic(record) || !record.post) continue;
    const id = `ghost_${derivedId(postId, record.statusAsOf?.eventId ?? "")}`;
    isPrivate ??= await isBehindPassword(record.post.url, PATIENT_VISIT_MS);
    if (isPrivate === undefined)
      return {
        change: (current) => failed(current, UNREACHABLE, clock.now()),
        waitMs: backOffMs(source),
      };
    if (isPrivate) {
      await withdraw(site, id, { postId, wasPublished: true }, { visibility: "password" });
      continue;
    }
    await storeEvent(site, {
      id,
      ...{ type: "post.published", postId, subject: record.post, reshare: false, importing: false },
      // As of its last change, so that it never overrules a later one.
      occurredAt: record.postAsOf?.occurredAt,
    });
  }
  return {
    change: (current) => ({
      ...(isPrivate && !wasPrivate(current)
        ? failed({ ...current, failure: undefined }, PRIVATE_SITE, clock.now())
        : {
            ...current,
            failure: current.failure?.code === UNREACHABLE.code ? undefined : current.failure,
          }),
      waiting: current.waiting?.filter((id) => !due.includes(id)),
    }),
    waitMs: waiting.length > due.length ? 0 : undefined,
  };
}
