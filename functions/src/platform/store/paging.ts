import { z } from "zod";
import { invalidField } from "../errors.ts";
import type { StoredDocument } from "../format.ts";
import { rowsOf, unexpired } from "./reads.ts";
import { idOf, type Query, refIn } from "./refs.ts";

export const PageRequest = z.object({
  limit: z.int().min(1).max(500).default(100),
  cursor: z.string().max(200).optional(),
});
export type PageRequest = z.output<typeof PageRequest>;

export interface Page<T> {
  data: T[];
  nextCursor: string | null;
}

interface Place {
  id: string;
  createdAt: number;
}

export function byCreation<T>(query: Query<T>, direction: "asc" | "desc"): Query<T> {
  return { ...query, order: { field: "createdAt", direction } };
}

/**
 * One page of a query that is ordered by a time. It costs its own size in reads, however large the
 * collection. `unwritten` items take their places among the stored ones, unless a document has their id.
 */
export async function readPage<T extends StoredDocument>(
  query: Query<T>,
  request: PageRequest,
  unwritten: (T & Place)[] = [],
): Promise<Page<T>> {
  const { parent = "", order: { field = "createdAt", direction = "asc" } = {} } = query;
  const [value, id] = request.cursor ? decode(request.cursor) : [];
  const after =
    id === undefined ? undefined : { value, path: refIn({ ...query, parent }, id).path };
  const rows = await rowsOf({ ...query, after, limit: request.limit + 1 });
  const live = new Map(unexpired(query, rows).map(({ ref, data }) => [ref.path, data]));
  // An expired document keeps its place, so that the cursor moves past it.
  const stored = rows.map((row) => ({
    id: idOf(row),
    createdAt: Number(row.data[field]),
    item: live.get(row.path),
  }));
  const others = unwritten.map((item) => ({ id: item.id, createdAt: item.createdAt, item }));
  const places = new Map([...others, ...stored].map((place) => [place.id, place]));
  const { data, nextCursor } = pageOf([...places.values()], direction, request);
  return { data: data.flatMap(({ item }) => item ?? []), nextCursor };
}

/** One page of a list that is already in memory. */
export function pageOf<T extends Place>(
  items: T[],
  direction: "asc" | "desc",
  { limit, cursor }: PageRequest,
): Page<T> {
  const compare = (a: Place, b: Place): number =>
    (direction === "asc" ? 1 : -1) *
    (a.createdAt - b.createdAt || Number(a.id > b.id) - Number(a.id < b.id));
  const [createdAt, id] = cursor ? decode(cursor) : [];
  const rest = items
    .filter((item) => !id || createdAt === undefined || compare(item, { id, createdAt }) > 0)
    .sort(compare);
  const last = rest.length > limit ? rest[limit - 1] : undefined;
  return {
    data: rest.slice(0, limit),
    nextCursor: last ? cursorAfter(last.createdAt, last.id) : null,
  };
}

export function cursorAfter(time: number, documentId: string): string {
  return Buffer.from(`${time}:${documentId}`).toString("base64url");
}

function decode(cursor: string): [createdAt: number, id: string] {
  const [, createdAt, id] =
    /^(\d+):([a-z0-9]\w*)$/.exec(Buffer.from(cursor, "base64url").toString()) ?? [];
  if (!id) throw invalidField("cursor", "is not a cursor. Send the nextCursor of the page before.");
  return [Number(createdAt), id];
}
