import type { Connection } from "../channels/model/connection/connection.ts";
import type { GhostSource, Source } from "../channels/model/source/source.ts";
import {
  APPS,
  type App,
  definitionOf,
  type Revision,
  sealAppSecrets,
} from "../channels/store/apps.ts";
import { changeConnection } from "../channels/store/connections.ts";
import { openCredentials, sealCredentials } from "../channels/store/credentials.ts";
import { acrossSites } from "../channels/store/refs.ts";
import { changeSource, openSecret, sealSecret } from "../channels/store/sources.ts";
import { invalidField } from "../platform/errors.ts";
import type { StoredDocument } from "../platform/format.ts";
import { keyIdOf, keyring } from "../platform/keyring.ts";
import { count, readAll } from "../platform/store/reads.ts";
import type { Query, Seen } from "../platform/store/refs.ts";
import { change } from "../platform/store/writes.ts";

/** A document with encrypted values that last. An OAuth consent has one too, but soon expires. */
export interface SealedDocument {
  path: string;
  /** Set for a connection. */
  integrationId?: string;
  values: { keyId: string | undefined; isReadable: boolean }[];
  /** Encrypts with the active key all that can be read, and changes nothing else. */
  reseal(): Promise<unknown>;
}

const CURSOR = /^(apps\/[a-z0-9][\w-]*|sites\/site_\w+\/(connections\/con|sources\/src)_\w+)$/;

interface Kind {
  query: Query<unknown>;
  read(limit: number, after: string): Promise<SealedDocument[]>;
}

const kindOf = <T extends StoredDocument>(
  query: Query<T>,
  describe: (seen: Seen<T>) => Promise<SealedDocument>,
): Kind => ({
  query: query as Query<unknown>,
  read: async (limit, after) => Promise.all((await pageOf(query, limit, after)).map(describe)),
});

const KINDS = [
  kindOf(APPS, ofApp),
  kindOf(acrossSites("connections"), ofConnection),
  kindOf(acrossSites("sources"), ofSource),
];

/** A page of apps, connections and then sources, in the order of their paths. The cursor is the last path. */
export async function readSealed(
  limit: number,
  cursor = "",
): Promise<{ documents: SealedDocument[]; nextCursor: string | null }> {
  if (cursor && !CURSOR.test(cursor))
    throw invalidField("cursor", "is not a cursor. Send the nextCursor of the page before.");
  const resumed = KINDS.findIndex(({ query }) => query.collection === cursor.split("/").at(-2));
  const documents: SealedDocument[] = [];
  for (const [place, { read }] of KINDS.entries()) {
    const room = limit - documents.length;
    if (place >= resumed && room > 0)
      documents.push(...(await read(room, place === resumed ? cursor : "")));
  }
  return { documents, nextCursor: documents[limit - 1]?.path ?? null };
}

export async function countSealed(): Promise<number> {
  const counts = await Promise.all(KINDS.map(({ query }) => count(query)));
  return counts.reduce((sum, each) => sum + each);
}

// The order of paths needs no index.
function pageOf<T extends StoredDocument>(
  query: Query<T>,
  limit: number,
  after: string,
): Promise<Seen<T>[]> {
  return readAll({ ...query, after: after ? { path: after } : undefined, limit });
}

async function ofConnection(seen: Seen<Connection>): Promise<SealedDocument> {
  // The write is conditional, so tokens that were renewed meanwhile are read again, not replaced.
  // A renewal that is under way keeps its lock, and stores its tokens afterwards.
  const resealed = async (current: Connection): Promise<Connection> => {
    const credentials = isStale(current) && (await openCredentials(current).catch(() => undefined));
    return credentials
      ? { ...current, sealed: await sealCredentials(current, credentials) }
      : current;
  };
  return {
    path: seen.ref.path,
    integrationId: seen.data.integrationId,
    values: [await inspect(seen.data, openCredentials)],
    reseal: () => changeConnection(seen.data, resealed),
  };
}

async function ofSource({ ref, data: source }: Seen<Source>): Promise<SealedDocument> {
  if (source.type === "feed") return { path: ref.path, values: [], reseal: async () => {} };
  const resealed = async (current: GhostSource): Promise<GhostSource> => {
    const secret = isStale(current) && (await openSecret(current).catch(() => undefined));
    return secret ? { ...current, sealed: await sealSecret(current, secret) } : current;
  };
  return {
    path: ref.path,
    values: [await inspect(source, openSecret)],
    reseal: () => changeSource(source, resealed),
  };
}

async function ofApp(seen: Seen<App>): Promise<SealedDocument> {
  const resealed = async (current: App): Promise<App> => {
    const approved = await resealedRevision(current.approved);
    const proposed = await resealedRevision(current.proposed);
    const isSame = approved === current.approved && proposed === current.proposed;
    return isSame ? current : { ...current, approved, proposed };
  };
  const revisions = [seen.data.approved, seen.data.proposed].filter((each) => each !== undefined);
  return {
    path: seen.ref.path,
    values: await Promise.all(revisions.map((revision) => inspect(revision, definitionOf))),
    reseal: () => change(seen.ref, resealed, { seen }),
  };
}

async function resealedRevision<T extends Revision>(revision?: T): Promise<T | undefined> {
  const opened = revision && isStale(revision) && (await definitionOf(revision).catch(() => {}));
  if (!opened) return revision;
  const { manifest, terms: _, ...secrets } = opened;
  return { ...revision, sealed: await sealAppSecrets(manifest.slug, secrets) };
}

function isStale({ sealed }: { sealed: string }): boolean {
  return keyIdOf(sealed) !== keyring().activeId;
}

async function inspect<T extends { sealed: string }>(
  holder: T,
  open: (holder: T) => Promise<unknown>,
): Promise<SealedDocument["values"][number]> {
  return {
    keyId: keyIdOf(holder.sealed),
    isReadable: await open(holder).then(Boolean, () => false),
  };
}
