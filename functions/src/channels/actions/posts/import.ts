import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { invalidField } from "../../../platform/errors.ts";
import { randomId } from "../../../platform/ids.ts";
import { WebAddress } from "../../../platform/input.ts";
import { nextTurn } from "../../../platform/simulation.ts";
import { createWriteGroup, type WriteGroup } from "../../../platform/store/write-group.ts";
import { commit, retryingConflicts } from "../../../platform/store/writes.ts";
import { withOtherShapes } from "../../../platform/tidy.ts";
import { DAY } from "../../../platform/time.ts";
import { storeEvent } from "../../dispatch/ingest.ts";
import { PostInput } from "../../model/post/event-input.ts";
import { type ImportedPost, withImport } from "../../model/post/imported.ts";
import { postFrom } from "../../model/post/post-from-input.ts";
import { emptyRecord, isPublic } from "../../model/post/post-record.ts";
import { mayBeTold } from "../../model/post/visibility.ts";
import { fromWordPress } from "../../model/post/wordpress-post.ts";
import { Moment, parseMoment } from "../../model/site/moment.ts";
import type { Site } from "../../model/site/site.ts";
import { readCurrentPost } from "../../store/current-post.ts";
import { postRef } from "../../store/refs.ts";
import { searchArchiveAgain } from "./edit.ts";

const MAX_POSTS = 1000;
const POSTS_AT_ONCE = 50;

const Shared = z.object({
  integrationId: z.string().max(64),
  at: Moment.optional(),
  url: WebAddress.optional().catch(undefined),
});

const ArchivedPost = withOtherShapes(
  PostInput.extend({
    shared: z
      .array(Shared)
      .max(200)
      .default([])
      .describe("Where another tool has shared it. Crier does not announce it there again."),
  }),
  fromWordPress,
);
type ArchivedPost = z.output<typeof ArchivedPost>;

export const ImportRequest = z.object({ posts: z.array(ArchivedPost).max(MAX_POSTS) });

export const ImportResult = z.object({
  imported: z.int().describe("How many of these posts the archive now has."),
  skipped: z.array(z.string()).describe("The ids of the others, which are not public."),
});

/** Puts posts in the archive. No connection hears of them. */
export async function importPosts(
  site: Site,
  { posts }: z.output<typeof ImportRequest>,
  keyId: string | undefined,
): Promise<z.output<typeof ImportResult>> {
  // All are read before any is stored, so that a refused request changes nothing.
  const byId = new Map<string, { input: ArchivedPost; imported?: ImportedPost }>();
  for (const [index, input] of posts.entries()) {
    byId.set(input.id, { input, imported: publicPostIn(site, input, `posts[${index}]`) });
    await nextTurn();
  }
  const skipped: string[] = [];
  const parts = Map.groupBy(byId.values(), (_, index) => Math.floor(index / POSTS_AT_ONCE));
  for (const part of parts.values()) {
    const group = createWriteGroup();
    const areListed = await Promise.all(
      part.map(({ input, imported }) =>
        imported ? storePost(site, imported, keyId, group) : withdraw(site, input, keyId),
      ),
    );
    skipped.push(...part.filter((_, index) => !areListed[index]).map(({ input }) => input.id));
  }
  await searchArchiveAgain(site);
  return { imported: byId.size - skipped.length, skipped };
}

function publicPostIn(site: Site, input: ArchivedPost, path: string): ImportedPost | undefined {
  const timeOf = (text: string | undefined, field: string): number | undefined =>
    parseMoment(text, site.timeZone, `${path}.${field}`);
  const isAhead = (timeOf(input.publishedAt, "publishedAt") ?? 0) > clock.now() + DAY;
  if (!mayBeTold("post.published", input) || isAhead) return undefined;
  if (!input.url)
    throw invalidField(`${path}.url`, "is required for a public post. Send its address.");
  return {
    post: postFrom(input, site),
    uid: input.uid || undefined,
    sharedBefore: input.shared.map((share, index) => ({
      ...share,
      at: timeOf(share.at, `shared[${index}].at`),
    })),
  };
}

/** Resolves to whether the archive has the post. */
function storePost(
  site: Site,
  imported: ImportedPost,
  keyId: string | undefined,
  group: WriteGroup,
): Promise<boolean> {
  const { id } = imported.post;
  return retryingConflicts(async (isFirstTry) => {
    const { record, stored } = await readCurrentPost(site.id, id);
    const before = stored?.data ?? emptyRecord(id);
    const next = withImport(before, record, imported, { siteId: site.id, keyId, now: clock.now() });
    if (next === before) return isPublic(record);
    await (isFirstTry ? group : commit)((batch) => batch.save(postRef(site.id, id), stored, next));
    return isPublic(next);
  });
}

/** If Crier takes the post for public, it learns better by an event, which also erases its words. */
async function withdraw(
  site: Site,
  { id: postId }: ArchivedPost,
  keyId: string | undefined,
): Promise<false> {
  if (isPublic((await readCurrentPost(site.id, postId)).record))
    await storeEvent(site, {
      ...{ id: randomId("import"), type: "post.updated", postId, keyId },
      ...{ connections: [], reshare: false, importing: true },
    });
  return false;
}
