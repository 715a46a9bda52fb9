import type { InputOf } from "../../client/index.ts";
import type { Days, Period } from "../../wordpress/screens/calendar/period.ts";
import type { Trouble } from "../../wordpress/screens/host/trouble.ts";
import type { Preview, Share } from "../../wordpress/screens/shared/api.ts";
import { crierPage } from "../place.ts";
import { service } from "../service.ts";
import { titlesOf } from "./posts.ts";

const MAX_CALENDAR_PAGES = 6;
const SAMPLE = {
  id: "sample",
  title: "A sample post",
  excerpt: "The first lines of the post go here.",
};

export async function checkup(): Promise<Trouble> {
  const { data: items, truncated } = await service("GET /v1/attention");
  const unnamed = items.filter(({ kind, postTitle }) => kind === "parked" || !postTitle);
  const posts = await titlesOf(unnamed.map(({ postId }) => postId));
  return { items, truncated, posts, ofSite: [], isStale: false, count: items.length, notice: null };
}

export async function calendar(days: Days): Promise<Period> {
  const shares: Share[] = [];
  let cursor: string | undefined;
  for (let pages = 0; pages === 0 || (cursor && pages < MAX_CALENDAR_PAGES); pages++) {
    const page = await service("GET /v1/shares", { ...days, limit: 500, cursor });
    shares.push(...page.data);
    cursor = page.nextCursor ?? undefined;
  }
  return {
    shares: crierPage.canApprove ? shares : shares.map(readOnly),
    scheduled: [],
    posts: await titlesOf(shares.map(({ postId }) => postId)),
    isCutShort: cursor !== undefined,
  };
}

function readOnly(share: Share): Share {
  const { progress } = share;
  return { ...share, progress: progress && { ...progress, canMove: false, canCancel: false } };
}

/** Tries unsaved settings on a sample post, or on the sample of a custom event. Also previews a note. */
export async function previewSettings({
  connectionId,
  ...trial
}: InputOf<"POST /v1/preview"> & { connectionId: string }): Promise<Preview | undefined> {
  const post = trial.type || trial.note ? undefined : SAMPLE;
  const { data } = await service("POST /v1/preview", {
    ...trial,
    post,
    connections: [connectionId],
  });
  return data[0];
}
