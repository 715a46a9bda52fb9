// Renditions that providers and mail programs fetch from Crier. An address names a stored one, so
// asking for it never makes Crier fetch anything.

import { hash } from "node:crypto";
import { z } from "zod";
import { config } from "../../platform/config.ts";
import { read } from "../../platform/firestore.ts";
import { expiryAt, FORMAT } from "../../platform/format.ts";
import { derivedId } from "../../platform/ids.ts";
import { keyring } from "../../platform/keyring.ts";
import { DAY } from "../../platform/time.ts";
import type { Rendition } from "../contracts/picture.ts";
import { isPublic } from "../model/post-record.ts";
import type { StoredPicture } from "../model/records.ts";
import { readCurrentPost } from "./current-post.ts";
import { collectionOf } from "./refs.ts";
import { readSite } from "./sites.ts";

/** In base 64, this fits one document. */
export const STORED_PICTURE = { maxBytes: 700_000, maxEdge: 1600 };

const Claims = z.object({ site: z.string(), picture: z.string() });

/** Resolves to the picture's address, or to undefined if the post is no longer public. A test has no post. */
export async function storePicture(
  siteId: string,
  postId: string | undefined,
  { bytes, mimeType }: Rendition,
  days: number,
): Promise<string | undefined> {
  // By the day, so that a retry names the same address.
  const expiresAt = (Math.ceil(Date.now() / DAY) + days) * DAY;
  const ref = collectionOf(siteId, "pictures").doc(
    derivedId(postId ?? "", hash("sha256", bytes), days),
  );
  const base64 = bytes.toString("base64");
  await ref.set({ format: FORMAT, postId, mimeType, base64, expireAt: expiryAt(expiresAt) });
  // A post that went private meanwhile has been scrubbed without this.
  if (!(await isOfPublicPost(siteId, postId))) return void (await ref.delete());
  const token = await keyring().sign({ site: siteId, picture: ref.id }, expiresAt);
  return `${config().baseUrl}/channelsMedia/${token}/picture.${mimeType.replace(/.*\//, "")}`;
}

/** Undefined if the token is forged or has expired, or if its post has been withdrawn. */
export async function findPicture(token: string): Promise<StoredPicture | undefined> {
  const claims = Claims.safeParse(await keyring().verify(token)).data;
  const found = claims && (await read(collectionOf(claims.site, "pictures").doc(claims.picture)));
  return found && (await isOfPublicPost(claims.site, found.data.postId)) ? found.data : undefined;
}

async function isOfPublicPost(siteId: string, postId: string | undefined): Promise<boolean> {
  const [site, current] = await Promise.all([
    readSite(siteId),
    postId === undefined ? undefined : readCurrentPost(siteId, postId),
  ]);
  return site !== undefined && (!current || isPublic(current.record));
}
