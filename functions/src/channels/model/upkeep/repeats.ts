// Each reader gets one run of repeats, however many shares have brought them the post.

import type { Connection } from "../connection/connection.ts";
import type { Share } from "../delivery/share.ts";
import { hasRecipient, isRepeated } from "../owed/sends.ts";
import { wentBefore } from "./same-message.ts";

/**
 * Whom a share's repeats leave out, or undefined if that is everybody. `siblings` are the post's
 * shares, and `recipients` the list of `keeper`, which looks after the share, as it now is.
 */
export function audienceOfRepeats(
  share: Share,
  siblings: Share[],
  keeper: Connection,
  recipients: string[] | undefined,
): { leftOut?: string[] } | undefined {
  const earlier = siblings.filter(
    (other) =>
      other.connectionId === share.connectionId &&
      other.origin?.isFollowed &&
      isRepeated(other) &&
      wentBefore(other, share),
  );
  if (earlier.some((other) => !other.recipients && !other.leftOut)) return undefined;
  const hasOtherReaders = keeper.predecessors?.some(
    ({ id, isPartial }) => id === share.connectionId && isPartial,
  );
  // One that was marked as sent does not say whom it reached.
  if (!recipients || !share.recipients)
    return hasOtherReaders ? undefined : { leftOut: share.leftOut };

  const served = earlier.flatMap((other) => other.recipients ?? []);
  const others = recipients.filter(
    (id) => !hasRecipient(share.recipients ?? [], id) || hasRecipient(served, id),
  );
  // A connection that has taken the share over may have none of its recipients.
  if (others.length === recipients.length) return undefined;
  const isPartial =
    hasOtherReaders ||
    share.isIncomplete ||
    share.leftOut ||
    share.standing !== "done" ||
    earlier.length > 0;
  return { leftOut: isPartial && others.length > 0 ? others : undefined };
}
