import { npubEncode } from "nostr-tools/nip19";
import { finalizeEvent, getPublicKey, type NostrEvent } from "nostr-tools/pure";
import { z } from "zod";
import { derivedId } from "../../../platform/ids.ts";
import { attachments, describedImage, line } from "../../content/message/parts.ts";
import type {
  ConnectionRecord,
  PublishContext,
  PublishResult,
  ReconcileContext,
  Reconciliation,
} from "../../contracts/Integration.ts";
import { DONE } from "../../toolkit/after.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { letterIcon } from "../../toolkit/icon.ts";
import { imageWarnings, LASTING_DAYS } from "../../toolkit/image.ts";
import { copyOf, saveStep, writing } from "../../toolkit/publishing.ts";
import { ABSENT } from "../../toolkit/read-back.ts";
import { Config, keyBytes } from "./config.ts";
import { BRIEF, NOTE_KIND, noteOf, replyTags } from "./note.ts";
import { nowInSeconds, Relay } from "./relay.ts";

const DELETION_KIND = 5;

const Signed = z.object({
  /** Identifies the key and the words that it was made from. */
  source: z.string(),
  /** As text, since Firestore cannot hold its lists of lists. */
  json: z.string(),
});

export default defineChannel({
  id: "nostr",
  name: "Nostr",
  category: "social",
  iconUrl: letterIcon("N", "#7b3fe4"),
  look: { layout: "feed", accent: "#7b3fe4" },
  description: "Posts a signed note to your relays. It needs no app and no review.",
  setupHelp:
    "Copy the secret key and the relays from your Nostr client. The key is the whole identity and cannot be revoked, so use one that is only for the site. A note is delivered once one relay has it. It cannot be edited. Removal asks your relays to delete it, and cannot reach copies elsewhere.",
  config: Config,

  create({ http, ai, configOf }) {
    const keyOf = (connection: ConnectionRecord): Uint8Array =>
      keyBytes(configOf(connection).secretKey) ?? new Uint8Array();
    const relaysOf = (connection: ConnectionRecord): Relay[] => {
      const key = keyOf(connection);
      return configOf(connection).relays.map((url) => new Relay(http, url, key));
    };

    /** A note with another time would be a second note, so one is signed once and kept. */
    async function signedOnce(ctx: PublishContext, more: string[][]): Promise<NostrEvent> {
      const copy = copyOf(ctx.content);
      const source = derivedId(getPublicKey(keyOf(ctx.connection)), copy.text);
      const kept = Signed.safeParse(ctx.progress.body).data;
      if (kept?.source === source) return JSON.parse(kept.json);
      const { tags, ...words } = noteOf(copy, ctx);
      // Without it, two shares of the same words within one second would be one note.
      const share = ["share", derivedId(ctx.idempotencyKey)];
      const note = { ...words, tags: [...more, ...tags, share], created_at: nowInSeconds() };
      const event = finalizeEvent(note, keyOf(ctx.connection));
      await saveStep(ctx, { body: { source, json: JSON.stringify(event) }, noteId: event.id });
      return event;
    }

    async function publish(ctx: PublishContext, tags: string[][] = []): Promise<PublishResult> {
      const [event, relays] = [await signedOnce(ctx, tags), relaysOf(ctx.connection)];
      const results = await Promise.all(relays.map((relay) => relay.publish(event)));
      const warnings = results.flatMap(({ status, message }, index) =>
        status === "ok" ? [] : `${relays[index]?.host} may lack the note. ${message}`,
      );
      if (warnings.length < relays.length)
        return { status: "ok", ...referenceTo(event.id), warnings };
      const failure = mostTelling(results);
      // No relay has it, and one that is retried by hand much later could be refused for its age.
      if (failure.status === "permanent_error") ctx.keepForRetry({ body: undefined });
      return failure;
    }

    async function find(ctx: ReconcileContext): Promise<Reconciliation> {
      const { noteId } = ctx.progress;
      if (typeof noteId !== "string") return ABSENT;
      const answers = await Promise.all(relaysOf(ctx.connection).map((relay) => relay.has(noteId)));
      if (answers.includes(true))
        return { verdict: "delivered", ...referenceTo(noteId), warnings: imageWarnings(ctx) };
      if (!answers.includes(undefined)) return ABSENT;
      // A relay knows the same event again, but only while Crier still has it.
      return { verdict: ctx.progress.body ? "safe_to_send" : "cannot_tell" };
    }

    return {
      pictureNeeds: {
        formats: ["jpeg", "png", "gif", "webp"],
        maxBytes: 5_000_000,
        maxEdge: 2048,
        addressDays: LASTING_DAYS,
      },
      ...writing(
        ai,
        () => BRIEF,
        noteOf,
        (text, { post }) => [
          line("text", text),
          ...(attachments(post) ?? [describedImage(post.image)]),
        ],
      ),
      addressesOf: (connection) => [getPublicKey(keyOf(connection))],

      async healthCheck(connection) {
        const relays = relaysOf(connection);
        const answers = await Promise.all(relays.map((relay) => relay.answers()));
        const silent = relays
          .filter((_, index) => !answers[index])
          .map(({ host }) => host)
          .join(", ");
        if (!answers.includes(true))
          return {
            status: "unknown",
            code: "provider_unavailable",
            message: `relays: none of them answers (${silent}).`,
          };
        const author = `Notes go out as ${npubEncode(getPublicKey(keyOf(connection)))}.`;
        return {
          status: "healthy",
          message: silent ? `${author} No answer came from ${silent}.` : author,
        };
      },

      galleryNeeds: () => ({ max: 10 }),
      publish: (ctx) => publish(ctx),

      takesThreads: true,
      replying: {},
      reply: (ctx) => publish(ctx, replyTags(ctx.inReplyTo)),
      findReply: find,

      async remove(connection, { externalRef }) {
        const tags = [
          ["e", externalRef],
          ["k", String(NOTE_KIND)],
        ];
        const request = finalizeEvent(
          { kind: DELETION_KIND, created_at: nowInSeconds(), tags, content: "" },
          keyOf(connection),
        );
        const results = await Promise.all(
          relaysOf(connection).map(async (relay) => {
            const result = await relay.publish(request, true);
            // A relay that refuses the request may have refused the note too.
            return result.status === "permanent_error" && (await relay.has(externalRef)) === false
              ? DONE
              : result;
          }),
        );
        return mostTelling(results.filter(({ status }) => status !== "ok"));
      },

      reconcile: find,
    };
  },
});

function referenceTo(id: string): { externalRef: string; externalUrl: string } {
  return { externalRef: id, externalUrl: `https://primal.net/e/${id}` };
}

/** A doubt outweighs a passing fault, and that a refusal. The connection is at fault only if every relay says so. */
function mostTelling(failures: PublishResult[]): PublishResult {
  return (
    failures.find(({ outcomeUnknown }) => outcomeUnknown) ??
    failures.find(({ status }) => status === "transient_error") ??
    failures.find(({ connectionFault }) => !connectionFault) ??
    failures[0] ??
    DONE
  );
}
