// Where a post's words are kept, and what is left once it has gone private or has long not been public.
// Each stored field that can hold text must be named here, so the compiler refuses a new one until
// somebody has said what erasure does to it.

import type { JsonObject } from "../../../platform/json.ts";
import type { Receipt } from "../../contracts/receipts.ts";
import type { Lease, StoredEvent } from "../post/event.ts";
import type { Reason } from "../reasons.ts";
import { isStockReason } from "../reasons.ts";
import type { Attempt, Delivery, Version } from "./delivery.ts";
import type { Share, Upkeep } from "./share.ts";
import { brokenThreadNote, missingReplies } from "./thread.ts";

/** Stands in for a provider's message, which may quote the post. */
export const WITHHELD = "The details are not kept, since the post is not public.";

/** Whether free text fits anywhere in a value. Numbers, flags and fixed choices hold none. */
type HoldsText<T> = string extends T
  ? true
  : T extends readonly (infer Item)[]
    ? HoldsText<Item>
    : T extends object
      ? string extends keyof T
        ? true
        : { [Field in keyof T]-?: HoldsText<NonNullable<T[Field]>> }[keyof T]
      : false;

type TextField<T, Field = keyof T> = Field extends keyof T
  ? true extends HoldsText<NonNullable<T[Field]>>
    ? Field
    : never
  : never;

/** `"id"` is for ids, addresses, fingerprints and Crier's own sentences. Only an optional field can be dropped. */
type Rules<T> = {
  [Field in TextField<T>]:
    | "id"
    | (undefined extends T[Field] ? "drop" : never)
    | ((value: NonNullable<T[Field]>, whole: T) => T[Field]);
};

/** The eraser that it makes returns its argument if there is nothing to erase. */
function eraser<T extends object>(rules: Rules<T>): (whole: T) => T {
  const entries = Object.entries(rules) as [
    keyof T,
    "id" | "drop" | ((value: unknown, whole: T) => unknown),
  ][];
  return (whole) => {
    const changes = entries.flatMap(([field, rule]) => {
      const value = whole[field];
      if (value === undefined || rule === "id") return [];
      const left = rule === "drop" ? undefined : rule(value, whole);
      return JSON.stringify(left) === JSON.stringify(value) ? [] : [[field, left]];
    });
    return changes.length > 0 ? { ...whole, ...Object.fromEntries(changes) } : whole;
  };
}

function withheld(reason: Reason): Reason {
  return isStockReason(reason) ? reason : { ...reason, message: WITHHELD };
}

const ALERT = {
  title: "A post that is not public needed attention",
  excerpt: WITHHELD,
  body: WITHHELD,
};

const erasedAttempt = eraser<Attempt>({
  id: "id",
  error: withheld,
  response: (response) => ({ ...response, body: "" }),
});

const erasedReceipt = eraser<Receipt>({ externalRef: "id", recipient: "id", detail: "drop" });

const erasedDelivery = eraser<Delivery>({
  ...({
    id: "id",
    siteId: "id",
    eventId: "id",
    eventType: "id",
    connectionId: "id",
    integrationId: "id",
  } as const),
  ...({
    postId: "id",
    aboutPostId: "id",
    digestId: "id",
    formerDigestIds: "id",
    shareId: "id",
    members: "id",
    doubt: "id",
    by: "id",
  } as const),
  ...({ queuedFor: "id", notableIn: "id", claim: "id", target: "id", leftOut: "id" } as const),
  ...({
    externalRef: "id",
    externalUrl: "id",
    recipients: "id",
    replies: "id",
    slotFor: "id",
  } as const),
  ...({ postTitle: "drop", customText: "drop", editorsChoice: "drop", content: "drop" } as const),
  ...({ sent: "drop", bodyId: "drop", picture: "drop" } as const),
  // Only a warning tells of a missing reply, so that much of it stays.
  warnings: (_, delivery) =>
    delivery.status === "delivered" && missingReplies(delivery) > 0
      ? [brokenThreadNote(delivery)]
      : undefined,
  subject: (subject, { aboutPostId }) =>
    aboutPostId === undefined ? undefined : { ...subject, ...ALERT },
  version: eraser<Version>({
    ...({ source: "id", textFingerprint: "id", shown: "id", replies: "id" } as const),
    ...({ eventId: "drop", customText: "drop" } as const),
  }),
  reason: withheld,
  attempts: (attempts) => attempts.map(erasedAttempt),
  receipts: (receipts) => receipts.map(erasedReceipt),
  progress: onlyIds,
  // A further share with words or a picture of its own must not come back with others.
  suspended: (suspended, { reshare, customText, editorsChoice, picture }) =>
    reshare &&
    (editorsChoice?.text ?? customText ?? (picture && ("url" in picture || "images" in picture)))
      ? undefined
      : suspended,
});

/** The store erases again whatever is later written to it, until an attempt begins on a post that is public. */
export function scrubbed(delivery: Delivery): Delivery {
  const left = erasedDelivery(delivery);
  return left.isScrubbed && !left.approved
    ? left
    : { ...left, isScrubbed: true, approved: undefined };
}

const erasedEvent = eraser<StoredEvent>({
  ...({ id: "id", siteId: "id", type: "id", postId: "id", postUid: "id", keyId: "id" } as const),
  ...({
    connections: "id",
    sendAt: "id",
    pendingFor: "id",
    leasedFor: "id",
    routedSoFar: "id",
  } as const),
  ...({ subject: "drop", customText: "drop" } as const),
  lease: eraser<Lease>({ id: "id", versionEventId: "id", postTitle: "drop" }),
  // Only a channel's own objection can quote the post.
  routings: (routings) =>
    routings.map((each) =>
      each.skipped?.code === "declined" ? { ...each, skipped: withheld(each.skipped) } : each,
    ),
});

export function scrubbedEvent(event: StoredEvent): StoredEvent {
  return event.subject ? { ...erasedEvent(event), wasScrubbed: true } : erasedEvent(event);
}

export const scrubbedShare: (share: Share) => Share = eraser<Share>({
  ...({
    id: "id",
    siteId: "id",
    postId: "id",
    eventType: "id",
    connectionId: "id",
    integrationId: "id",
  } as const),
  ...({ deliveryId: "id", keyId: "id", parkedFor: "id", fingerprint: "id", origin: "id" } as const),
  ...({
    externalRef: "id",
    externalUrl: "id",
    recipients: "id",
    replies: "id",
    leftOut: "id",
  } as const),
  ...({ ownWords: "drop", ownPicture: "drop" } as const),
  upkeep: eraser<Upkeep>({
    text: "drop",
    ...({ claim: "id", shown: "id", shownBefore: "id", reference: "id", replies: "id" } as const),
    // A request to remove a message has none of its words, so neither has the refusal.
    removal: "id",
    edit: (edit) => ({ ...edit, reason: edit.reason && withheld(edit.reason) }),
  }),
});

const WORDY_FIELDS = ["body", "email", "gallery", "image", "message", "video", "warnings"];

/** A channel may save anything, so what reads like prose goes too. Ids stay, since a read-back needs them. */
function onlyIds(progress: JsonObject): JsonObject {
  const isWordy = (field: string, value: unknown): boolean =>
    WORDY_FIELDS.includes(field) || (typeof value === "string" && /[^ -~]| .* /.test(value));
  return JSON.parse(
    JSON.stringify(progress, (field, value) => (isWordy(field, value) ? undefined : value)),
  );
}
