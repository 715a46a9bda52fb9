import { z } from "zod";
import { invalidField } from "../../platform/errors.ts";
import { listOrText } from "../../platform/input.ts";
import { type Page, PageRequest } from "../../platform/store/paging.ts";
import { read, readWhere } from "../../platform/store/reads.ts";
import type { Delivery } from "../model/delivery/delivery.ts";
import { PostId } from "../model/post/event-input.ts";
import type { PostRecord } from "../model/post/post-record.ts";
import type { Site } from "../model/site/site.ts";
import { deliveriesOfPosts } from "../store/log.ts";
import { collectionOf, postRef } from "../store/refs.ts";
import { listArchive } from "./archive.ts";
import { type Standing, standingOf } from "./standing.ts";

export const PostsQuery = PageRequest.extend({
  ids: listOrText(z.array(PostId).min(1).max(100))
    .optional()
    .describe(
      "Up to 100 post ids, with commas. Without them, the archive is listed, newest first.",
    ),
  search: z
    .string()
    .max(200)
    .optional()
    .describe("Words that a post must all have in its title, address, author, categories or tags."),
});

export interface PostSummary {
  postId: string;
  /** Absent if Crier has stored nothing of it. */
  record?: PostRecord;
  event?: "pending" | "parked";
  deliveries: (Pick<Delivery, "connectionId" | "status"> & { warnings: string[] })[];
  connections: Standing[];
}

export async function listPosts(
  site: Site,
  { ids, ...query }: z.output<typeof PostsQuery>,
): Promise<Page<PostSummary>> {
  if (ids && query.search) throw invalidField("search", "does not go with ids. Leave one out.");
  const { data, nextCursor } = ids
    ? { data: [...new Set(ids)], nextCursor: null }
    : await listArchive(site, query);
  return { data: await summarizePosts(site, data), nextCursor };
}

/** How each of some posts stands. */
export async function summarizePosts(site: Site, ids: string[]): Promise<PostSummary[]> {
  // In the order in which an announcement passes through them, so that none slips between two reads.
  const pending = ids.map((id) => readWhere(collectionOf(site.id, "events"), "pendingFor", id));
  const events = (await Promise.all(pending)).flat().map(({ data }) => data);
  const announcements = (await deliveriesOfPosts(site.id, ids))
    .filter(({ eventType }) => eventType === "post.published")
    .sort((a, b) => a.createdAt - b.createdAt);

  const records = await Promise.all(
    ids.map(async (id) => (await read(postRef(site.id, id)))?.data),
  );
  const standings = await Promise.all(records.map((record) => record && standingOf(site, record)));

  return ids.map((postId, index) => {
    const own = announcements.filter((each) => each.postId === postId);
    const unrouted = events
      .filter((each) => each.postId === postId && each.type === "post.published")
      .sort((a, b) => a.createdAt - b.createdAt)
      .findLast(
        ({ isParked, createdAt }) => !isParked || own.every((each) => each.createdAt < createdAt),
      );
    return {
      postId,
      record: records[index],
      connections: standings[index] ?? [],
      event: unrouted && (unrouted.isParked ? "parked" : "pending"),
      deliveries: [...new Map(own.map((each) => [each.connectionId, each])).values()].map(
        ({ connectionId, status, warnings = [] }) => ({ connectionId, status, warnings }),
      ),
    };
  });
}
