import { copyOf, withText } from "../../content/message/copy.ts";
import type { SentMessage } from "../../contracts/after.ts";
import {
  isEditableIntegration,
  isRemovableIntegration,
  MESSAGE_GONE,
} from "../../contracts/after.ts";
import type {
  AdaptedContent,
  ConnectionRecord,
  Integration,
  PublishResult,
} from "../../contracts/Integration.ts";
import { isAdaptableIntegration } from "../../contracts/Integration.ts";
import { isThreadingIntegration } from "../../contracts/rich.ts";
import type { ShareSnapshot } from "../../model/admission/changes.ts";
import { admitChange } from "../../model/admission/changes.ts";
import type { Destination } from "../../model/connection/connection.ts";
import type { SentReply } from "../../model/delivery/delivery.ts";
import { outcomeOf } from "../../model/delivery/outcome.ts";
import { messagesOf } from "../../model/delivery/sent-messages.ts";
import type { Share } from "../../model/delivery/share.ts";
import { changeOwed } from "../../model/owed/changes.ts";
import { DONE } from "../../toolkit/after.ts";
import { ChannelError, STOPPED } from "../../toolkit/results.ts";
import { givePicture } from "../attempt/illustrate.ts";
import { callProvider } from "../provider/call.ts";
import { Gate } from "../provider/gate.ts";
import type { Answer } from "../provider/note-outcome.ts";
import { readShareSnapshot } from "./snapshot.ts";

type Change = (connection: ConnectionRecord) => Promise<PublishResult>;

const PART_UNNAMED: PublishResult = {
  status: "ok",
  warnings: ["Crier has no id for the thread's last part. Remove that part by hand."],
};

interface Changes {
  steps: Change[];
  /** Those that are left, if an edit makes a thread shorter. */
  replies?: SentReply[];
}

/** Edits or removes every copy and every part of a share's message. One's failure stops no other. */
export async function changeMessages(
  of: "edit" | "removal",
  share: Share,
  snapshot: ShareSnapshot & Destination,
): Promise<Answer & Pick<Changes, "replies">> {
  let changes: Changes | undefined;
  const answer = await callProvider(snapshot, {
    purpose: of,
    lock: share.upkeep?.claim,
    gate: gateFor(of, share, snapshot),
    async make(provider) {
      changes = await (of === "edit" ? edits(share, snapshot) : removals(share, snapshot));
      const results: PublishResult[] = [];
      for (const step of changes.steps) {
        const result = await provider.change(step);
        results.push(result);
        // A thread whose post is gone has nothing left to edit, and the rest would meet the same limit.
        const isOver = result.retryAfterMs || (of === "edit" && result.code === MESSAGE_GONE);
        if (share.replies && isOver) break;
      }
      const isThere = results.filter(({ code }) => code !== MESSAGE_GONE);
      const telling =
        isThere.find(({ status }) => status === "transient_error") ??
        isThere.find(({ status }) => status !== "ok");
      return telling ?? isThere[0] ?? results[0];
    },
  });
  return answer
    ? { ...answer, replies: changes?.replies }
    : { outcome: outcomeOf(STOPPED, String) };
}

async function edits(share: Share, snapshot: ShareSnapshot & Destination): Promise<Changes> {
  const { integration, message, record } = snapshot;
  if (!message || !isEditableIntegration(integration)) throw new ChannelError(STOPPED);
  const content = isAdaptableIntegration(integration)
    ? await integration.adapt({ ...message, withoutAi: "turned_off" })
    : undefined;
  await givePicture(snapshot, message, {
    eventId: record.postAsOf?.eventId ?? share.id,
    postId: share.postId,
  });
  const editing =
    (sent: SentMessage, words: AdaptedContent | undefined): Change =>
    (connection) =>
      integration.edit({ ...message, connection, content: words, sent });
  const steps = messagesOf(share).map((sent) => editing(sent, content));
  const parts = partsOf(share, integration);
  if (!content || parts.length === 0) return { steps };

  // A link's old address leads to its new one, so a reply that has nothing else is left as it is.
  const texts = share.link === "alone" ? [] : (copyOf(content).replies ?? []);
  const kept = share.link === "alone" ? parts : parts.slice(0, texts.length);
  const rewording = parts.flatMap((sent, index) => {
    const text = texts[index];
    return text === undefined ? [] : unlessGone(editing(sent, withText(content, text)));
  });
  const surplus = parts.slice(kept.length).map((sent) => unlessGone(removing(integration, sent)));
  return {
    steps: [...steps, ...rewording, ...surplus],
    replies: surplus.length > 0 ? share.replies?.slice(0, kept.length) : undefined,
  };
}

/** From the last part up, so that what is left at any moment is the start of the thread. */
function removals(share: Share, { integration }: Destination): Changes {
  const all = [...partsOf(share, integration).toReversed(), ...messagesOf(share)];
  const steps = all.map((sent) => removing(integration, sent));
  const hasUnnamed =
    isThreadingIntegration(integration) && share.replies?.some(({ externalRef }) => !externalRef);
  return { steps: hasUnnamed ? [async () => PART_UNNAMED, ...steps] : steps };
}

function removing(integration: Integration, sent: SentMessage): Change {
  if (!isRemovableIntegration(integration)) throw new ChannelError(STOPPED);
  return (connection) => integration.remove(connection, sent);
}

/** The replies that are posts of their own. A comment goes with its post. */
function partsOf(
  { replies = [], settledAt, createdAt }: Share,
  integration: Integration,
): SentMessage[] {
  return isThreadingIntegration(integration)
    ? replies.flatMap((reply) => messagesOf({ ...reply, settledAt, createdAt }))
    : [];
}

/** That a person has deleted one reply says nothing of the post. */
function unlessGone(change: Change): Change {
  return async (connection) => {
    const result = await change(connection);
    return result.code === MESSAGE_GONE ? DONE : result;
  };
}

/** It stays open while the same step is still to be taken. */
function gateFor(of: "edit" | "removal", share: Share, first: ShareSnapshot): Gate {
  async function renew(): Promise<number | undefined> {
    const latest = await readShareSnapshot(first.site.id, share);
    const step = latest && admitChange(changeOwed(share, latest), share, latest);
    const isSame = step?.kind === "do" && step.of === of;
    return isSame && (of === "removal" || latest?.shown === first.shown) ? latest?.at : undefined;
  }
  return new Gate({ at: first.at, renew });
}
