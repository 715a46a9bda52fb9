import { lazy } from "../../../platform/lazy.ts";
import { withLogIds } from "../../../platform/log.ts";
import { isEditableIntegration } from "../../contracts/after.ts";
import { sumOfUsd } from "../../contracts/charges.ts";
import type { PublishResult, Reconciliation } from "../../contracts/Integration.ts";
import { isAdaptableIntegration, isPicturedIntegration } from "../../contracts/Integration.ts";
import { isOwnEvent } from "../../contracts/post.ts";
import { VIDEO_REFUSED } from "../../contracts/rich.ts";
import type { DeliverySnapshot } from "../../model/admission/admission.ts";
import { admit, needsApproval } from "../../model/admission/admission.ts";
import { gapOf } from "../../model/admission/lane.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { isExtraShare } from "../../model/delivery/delivery.ts";
import { textForEdits, withUsableTemplate } from "../../model/delivery/message-context.ts";
import { outcomeOf, UNSETTLED } from "../../model/delivery/outcome.ts";
import { hasRetryLeft } from "../../model/delivery/retry-policy.ts";
import { missingReplies } from "../../model/delivery/thread.ts";
import { shownBy, sourceOf, versionEventIdOf } from "../../model/delivery/version.ts";
import { isAnnouncement } from "../../model/post/event.ts";
import type { Reason } from "../../model/reasons.ts";
import { startGap } from "../../store/lanes.ts";
import type { Tracked } from "../../store/leases.ts";
import { refusedLater, stillPending } from "../../toolkit/pending.ts";
import { rejected, withWarnings } from "../../toolkit/results.ts";
import { requestApproval } from "../alerts/own-messages.ts";
import { callProvider } from "../provider/call.ts";
import type { Gate } from "../provider/gate.ts";
import { whileInFlight } from "../provider/in-flight.ts";
import type { Answer } from "../provider/note-outcome.ts";
import type { SnapshotReader } from "../snapshot-reader.ts";
import { Claim } from "./claim.ts";
import { conclude, concludeStopped } from "./conclude.ts";
import type { Evidence } from "./evidence.ts";
import type { FanOut } from "./fan-out.ts";
import { withinMessageCap } from "./message-cap.ts";
import type { Prepared } from "./prepare.ts";
import { prepare } from "./prepare.ts";
import { gateFor } from "./readmit.ts";
import { followWithReplies, recordPart, sendReplies } from "./replies.ts";
import { asFound, readBack, send } from "./send.ts";
import { leaveOutVideo, sendWithMedia } from "./video.ts";
import { writeContent } from "./write-content.ts";

export interface Work {
  /** The delivery, claimed by this worker. */
  tracked: Tracked;
  /** What it was admitted on. */
  snapshot: DeliverySnapshot;
  /** Absent for a test, which nothing stops. */
  reader?: SnapshotReader;
  /** Shared by the attempts that start together. */
  fanOut?: FanOut;
}

/** Makes one attempt and records it. Every send goes through here, whatever set it off. */
export function attempt(work: Work): Promise<Delivery> {
  const { siteId, eventId, id: deliveryId, connectionId } = work.tracked.data;
  const claim = new Claim(work.tracked, work.snapshot, work.fanOut);
  return withLogIds({ siteId, eventId, deliveryId, connectionId }, () =>
    whileInFlight(connectionId, () =>
      withinMessageCap(work.snapshot.site, claim, () => run(work, claim)),
    ),
  );
}

async function run({ snapshot, reader }: Work, claim: Claim): Promise<Delivery> {
  if (!claim.mayAct) return claim.release();
  const verdict = claim.delivery.doubt && admit(claim.delivery, { ...snapshot, hasTurn: true });
  if (verdict?.kind === "readBack") return readBackOnly(snapshot, claim, verdict.reason);

  const gate = reader && gateFor(snapshot, claim, reader);
  const ended = await callFor(snapshot, claim, gate, (prepared) => carryOut(prepared, gate));
  if (!ended)
    return gate?.shutBy
      ? concludeStopped(snapshot, claim, gate.shutBy === "slowness")
      : claim.awaitApproval();
  // A withdrawal takes away the post's picture, which a channel may need, and the words of any replies.
  const { integration } = snapshot;
  const needsPicture =
    integration && isPicturedIntegration(integration) && integration.pictureNeeds.isRequired;
  const isWithdrawn =
    ended.answer.outcome.kind === "permanent" &&
    (needsPicture || claim.delivery.replies) &&
    typeof (await reader?.read(claim.delivery))?.post === "string";
  return isWithdrawn
    ? concludeStopped(snapshot, claim, false)
    : conclude(snapshot, claim, ended.answer, ended.evidence);
}

/** Prepares the message, and has `act` do something with it as one call to the provider. */
async function callFor(
  snapshot: DeliverySnapshot,
  claim: Claim,
  gate: Gate | undefined,
  act: (prepared: Prepared) => Promise<PublishResult | undefined>,
): Promise<{ answer: Answer; evidence?: Evidence } | undefined> {
  const { site, connection, integration, post } = snapshot;
  if (!connection || !integration || typeof post === "string") {
    const result = rejected("The post, or where it was going, no longer exists.");
    return { answer: { outcome: outcomeOf(result, String) } };
  }
  const destination = { site, connection, integration };
  let prepared: Prepared | undefined;
  const answer = await callProvider(destination, {
    ...claim.asCall(),
    gate,
    onCharge: (usd) => claim.stage({ chargedUsd: sumOfUsd(claim.delivery.chargedUsd ?? 0, usd) }),
    async make(provider) {
      prepared = await prepare({ ...destination, post, record: snapshot.record }, claim, provider);
      const result = await act(prepared);
      // A worker that was lost during its send took its note of the words with it.
      if (result?.status === "ok" && !claim.delivery.version?.words) noteWords(prepared);
      return result && withWarnings(result, prepared.warnings);
    },
  });
  return (
    answer && { answer, evidence: prepared?.recorder.evidence(prepared.provider.access.redact) }
  );
}

/** Settles any doubt, has the text written and approved, and sends it. Undefined if the text awaits approval. */
async function carryOut(
  prepared: Prepared,
  gate: Gate | undefined,
): Promise<PublishResult | undefined> {
  const { site, connection, integration, message, claim } = prepared;
  const { doubt, content, version, eventType, approved } = claim.delivery;
  const found = doubt && (await readBack(prepared));
  if (found?.verdict === "delivered") return followWithReplies(prepared, asFound(claim, found));
  if (found?.verdict === "pending") return stillPending(found.message);
  if (found?.verdict === "refused") {
    claim.stage({ doubt: undefined });
    if (found.code !== VIDEO_REFUSED) return refusedLater(found.message);
    await leaveOutVideo(prepared, found.message);
  }
  const mayRepeat = found?.verdict === "cannot_tell";
  if (mayRepeat && !(doubt?.accepted && hasRetryLeft(claim.delivery, claim.policy)))
    return UNSETTLED;

  // Saved first, so that the log warns of a repeat, come what may.
  const saveResend = (): Promise<void> => {
    const open = claim.delivery.doubt;
    if (open) claim.stage({ doubt: { ...open, resentBy: claim.lock.id } });
    return claim.save(mayRepeat ? { possibleDuplicate: true } : {});
  };
  if (claim.delivery.replies) {
    if (doubt) await saveResend();
    return sendReplies(prepared);
  }

  const source = lazy(() => sourceOf(message.post, message.customText));
  // An edit to the post calls for new words, unless these may be out already. Approved words that
  // surely are not must be approved again, or the edit's title would go out beside them.
  const mayChange = !doubt || (approved && isAbsent(found));
  const isWriting =
    isAdaptableIntegration(integration) &&
    (!content || (mayChange && version?.source !== source()));
  if (isWriting) {
    const { changes, charge } = await writeContent(site, connection.settings, integration, message);
    claim.stage(changes(claim.delivery), charge);
  } else if (!content && !integration.isFeed && isAnnouncement(eventType)) {
    claim.stage({ version: { ...version, source: source() } });
  }
  noteWords(prepared);

  if (needsApproval(connection, claim.delivery)) {
    await gate?.clearance();
    await requestApproval(site, connection, claim.delivery);
    return undefined;
  }
  // A retry must send the same words.
  if (isWriting || doubt) await saveResend();
  const result = await sendWithMedia(prepared, async () => {
    // A delivery that a person sends now bypasses the lane. Starting the minimum gap first stops a
    // worker that is draining the lane from sending at the same moment.
    if (claim.delivery.askedAt && !isOwnEvent(eventType) && gapOf(connection) > 0)
      await startGap(site, connection.id);
    await gate?.clearance();
    return send(prepared);
  });
  return followWithReplies(prepared, result);
}

/** Whether the provider vouches that no reader has the message. */
function isAbsent(found: Reconciliation | undefined): boolean {
  return (
    found?.verdict === "refused" || (found?.verdict === "safe_to_send" && found.isAbsent === true)
  );
}

/** Notes what a later edit will go by. It is stored with the next write. */
function noteWords({ integration, message, record, claim }: Prepared): void {
  const { delivery } = claim;
  const { eventType, doubt, progress, version, content, approved, connectionId } = delivery;
  if (eventType !== "post.published" || !isEditableIntegration(integration)) return;
  const share = { connectionId, isPlanned: isExtraShare(delivery) || undefined };
  const asEdited = { ...message, customText: textForEdits(share, record), repeat: undefined };
  const isFixed = approved || message.repeat || message.customText !== asEdited.customText;
  const words = isFixed ? "fixed" : content?.writer === "ai" ? "ai" : "template";
  const current = shownBy(integration, withUsableTemplate(integration, asEdited).message);
  // An earlier attempt may have left other words with a recipient, in a draft or under its idempotency key.
  const mayBeOlder =
    version?.shown === undefined
      ? doubt && version?.eventId !== versionEventIdOf(eventType, record)
      : (doubt || progress) && version.shown !== current;
  claim.stage({ version: { ...version, shown: mayBeOlder ? "" : current, words } });
}

/** For a delivery that is to go no further: finds out whether it arrived, or reports that nobody knows. */
async function readBackOnly(
  snapshot: DeliverySnapshot,
  claim: Claim,
  why: Reason,
): Promise<Delivery> {
  const { doubt } = claim.delivery;
  claim.stage({ doubt: doubt && { ...doubt, accepted: false } });
  const unsettled = { ...UNSETTLED, message: `${why.message} An earlier attempt may have posted.` };
  const post = typeof snapshot.post === "string" ? snapshot.record?.lastPublic : snapshot.post;
  const ended = await callFor(
    { ...snapshot, post: post ?? "post_unpublished" },
    claim,
    undefined,
    async (prepared) => {
      const found = await readBack(prepared);
      if (found.verdict === "delivered") {
        const result = asFound(claim, found);
        if (!claim.delivery.version?.replies) return result;
        await recordPart(prepared, result);
        return missingReplies(claim.delivery) > 0 ? undefined : sendReplies(prepared);
      }
      if (found.verdict === "pending") return stillPending(found.message);
      return isAbsent(found) ? undefined : unsettled;
    },
  );
  if (!ended) {
    claim.stage({ doubt: undefined });
    return claim.release();
  }
  // Only a passing failure is worth asking again after.
  const isFinal = !["delivered", "transient"].includes(ended.answer.outcome.kind);
  const answer = isFinal ? { outcome: outcomeOf(unsettled, String) } : ended.answer;
  return conclude(snapshot, claim, answer, ended.evidence);
}
