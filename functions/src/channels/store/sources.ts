import { keyring } from "../../platform/keyring.ts";
import { readAll } from "../../platform/store/reads.ts";
import { change } from "../../platform/store/writes.ts";
import { wake } from "../../platform/wake.ts";
import type { GhostSource, Source } from "../model/source/source.ts";
import { collectionOf, sourceRef } from "./refs.ts";

type Owner = Pick<Source, "siteId" | "id">;

/** Oldest first. A site has few. */
export async function sourcesOf(siteId: string): Promise<Source[]> {
  const all = await readAll(collectionOf(siteId, "sources"));
  return all.map(({ data }) => data).sort((a, b) => a.createdAt - b.createdAt);
}

/** Resolves to the source as it then stands, or to undefined if it has been deleted. */
export async function changeSource<S extends Source>(
  { siteId, id }: S,
  edit: (current: S) => S | Promise<S>,
): Promise<S | undefined> {
  // A source never changes its type.
  return (await change(sourceRef(siteId, id), (current) => edit(current as S)))?.data as S;
}

export async function wakeSource(source: Source | undefined): Promise<void> {
  if (source?.wakeAt === undefined) return;
  await wake({ job: "sources", siteId: source.siteId, id: source.id }, source.wakeAt);
}

export function sealSecret({ siteId, id }: Owner, secret: string): Promise<string> {
  return keyring().seal(secret, `${siteId}/${id}`);
}

export function openSecret({ siteId, id, sealed }: GhostSource): Promise<string> {
  return keyring().open(sealed, `${siteId}/${id}`);
}
