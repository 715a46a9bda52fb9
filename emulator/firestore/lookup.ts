import type { DocumentData } from "firebase-admin/firestore";
import { fieldFiltersOf, type StructuredQuery } from "./indexes.ts";

/**
 * Finds documents by a field's text. The engine would read a whole collection for each query, so a
 * site with a long log would slow every other, as it does not on Google's Firestore.
 */
export class Lookup {
  readonly #pathsByKey = new Map<string, Set<string>>();
  readonly #keysByPath = new Map<string, string[]>();

  /** Notes what a document now holds, if anything. */
  note(path: string, data: DocumentData = {}): void {
    for (const key of this.#keysByPath.get(path) ?? []) {
      const paths = this.#pathsByKey.get(key);
      paths?.delete(path);
      if (paths?.size === 0) this.#pathsByKey.delete(key);
    }
    const collection = path.slice(0, path.lastIndexOf("/"));
    const keys = Object.entries(data).flatMap(([field, value]) =>
      isShortText(value) ? keyOf(collection, field, value) : [],
    );
    this.#keysByPath.set(path, keys);
    for (const key of keys)
      this.#pathsByKey.set(key, (this.#pathsByKey.get(key) ?? new Set<string>()).add(path));
  }

  /** The paths of all the documents that could match. Undefined if any in the collection could. */
  candidates(parent: string, { from = [], where }: StructuredQuery): string[] | undefined {
    const { collectionId, allDescendants } = from[0] ?? {};
    if (allDescendants) return undefined;
    const collection = parent ? `${parent}/${collectionId}` : `${collectionId}`;
    const choices = fieldFiltersOf(where).flatMap(({ field: { fieldPath }, op, value = {} }) => {
      const values = { EQUAL: [value], IN: value.arrayValue?.values }[op];
      const texts = values?.map(({ stringValue }) => stringValue);
      if (!texts?.every(isShortText) || !/^[a-z]\w*$/i.test(fieldPath)) return [];
      const keys = [...new Set(texts)].map((text) => keyOf(collection, fieldPath, text));
      return [keys.flatMap((key) => this.#pathsByKey.get(key) ?? [])];
    });
    const sizeOf = (sets: Set<string>[]): number => sets.reduce((sum, { size }) => sum + size, 0);
    const [fewest] = choices.sort((a, b) => sizeOf(a) - sizeOf(b));
    return fewest?.flatMap((paths) => [...paths]);
  }
}

function isShortText(value: unknown): value is string {
  return typeof value === "string" && value.length <= 100;
}

function keyOf(collection: string, field: string, text: string): string {
  return `${collection}\n${field}\n${text}`;
}
