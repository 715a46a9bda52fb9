import { readEach } from "../../platform/firestore.ts";
import type { AdaptablePost } from "../contracts/post.ts";
import type { Delivery } from "../model/delivery.ts";
import { postToSend } from "../model/post-record.ts";
import { readCurrentPost } from "./current-post.ts";
import { deliveryRef } from "./refs.ts";

/** A digest's posts as they now are. Undefined if any is no longer public, or no longer its to carry. */
export async function postsIn({
  id,
  siteId,
  members = [],
}: Delivery): Promise<AdaptablePost[] | undefined> {
  const [carried, current] = await Promise.all([
    readEach(members.map(({ deliveryId }) => deliveryRef(siteId, deliveryId))),
    Promise.all(members.map(({ postId }) => readCurrentPost(siteId, postId))),
  ]);
  const posts = current
    .map(({ record }) => postToSend(record, "post.published"))
    .filter((post) => typeof post !== "string");
  const own = carried.filter(({ data }) => data.digestId === id && data.status !== "cancelled");
  return posts.length === members.length && own.length === members.length ? posts : undefined;
}
