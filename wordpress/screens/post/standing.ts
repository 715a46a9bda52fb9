import type { OutputOf } from "../../../client/index.ts";
import { type Loading, useRead } from "../shared/cache.ts";

/** How the service says that a post stands, and what WordPress has yet to tell it. */
export type PostStanding = OutputOf<"GET /v1/posts">["data"][number] & {
  /** An event is about to leave the site, and may be about this post. */
  isReporting: boolean;
  /** Its announcement waits in the outbox, since the service is out of reach. */
  isOffline?: true;
};

type Standing = PostStanding["connections"][number];
export type PostShare = Standing["shares"][number];

export function standingOn(
  post: PostStanding | undefined,
  { id }: { id: string },
): Omit<Standing, "connectionId"> {
  return post?.connections.find(({ connectionId }) => connectionId === id) ?? { shares: [] };
}

/** Those that readers have, or may. */
export function sharesOut(post: PostStanding | undefined, channel: { id: string }): PostShare[] {
  return standingOn(post, channel).shares.filter(({ state }) =>
    ["live", "maybe_live", "removed"].includes(state),
  );
}

const SOON_MS = 60_000;

/** Whether it is about to change by itself, and so is worth watching. */
function isChanging({ state, progress, at, edit, removal }: PostShare): boolean {
  const isDue =
    (state === "planned" || progress !== undefined) &&
    ["sending", "scheduled", "retrying", undefined].includes(progress?.status) &&
    Date.parse(at) < Date.now() + SOON_MS;
  return isDue || [edit, removal].some((each) => each?.status === "waiting" && !each.reason);
}

export function isMoving({ event, isReporting, connections }: PostStanding): boolean {
  return (
    event === "pending" || isReporting || connections.some(({ shares }) => shares.some(isChanging))
  );
}

export function useStanding(postId: number | string): Loading<PostStanding> {
  return useRead(`/posts/${postId}/results`, undefined, { pollWhile: isMoving });
}
