import { z } from "zod";
import type { JsonObject } from "../../../platform/json.ts";
import { copyOf, withText } from "../../content/message/copy.ts";
import type { ReconcileContext } from "../../contracts/Integration.ts";
import type { InReplyTo } from "../../contracts/rich.ts";
import { inReplyTo } from "../../model/delivery/thread.ts";
import type { Prepared } from "./prepare.ts";

type ReplyContext = Omit<ReconcileContext, "inDoubtSince"> & { inReplyTo: InReplyTo };

const Saved = z.object({ index: z.number(), fields: z.record(z.string(), z.json()) });

/**
 * The first reply that is missing, as a message of its own. It has no `content` once its words have
 * been erased. Undefined if there is nothing to reply to.
 */
export function replyContext({ message, claim }: Prepared): ReplyContext | undefined {
  const { content, version, replies: { length: index } = [], progress } = claim.delivery;
  const target = inReplyTo(claim.delivery);
  if (!target) return undefined;
  const attempt = claim.context();
  const text = content && copyOf(content).replies?.[index];
  const saved = Saved.safeParse(progress?.reply).data;
  const earlier = saved?.index === index ? saved.fields : {};
  let fields: JsonObject = earlier;
  const keeping = (changes: JsonObject): JsonObject => {
    fields = { ...fields, ...changes };
    return { reply: { index, fields } };
  };
  return {
    ...{ ...message, picture: undefined, gallery: undefined, video: undefined },
    post: { ...message.post, image: undefined, images: undefined, video: undefined },
    ...attempt,
    inReplyTo: target,
    content: content && text !== undefined ? withText(content, text) : undefined,
    textFingerprint: version?.replies?.fingerprints[index],
    idempotencyKey: `${attempt.idempotencyKey}_${index + 1}`,
    progress: earlier,
    saveProgress: (changes) => attempt.saveProgress(keeping(changes)),
    keepForRetry: (changes) => attempt.keepForRetry(keeping(changes)),
  };
}
