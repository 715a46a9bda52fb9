import type { DocumentData } from "firebase-admin/firestore";
import { fieldFiltersOf, type StructuredQuery } from "./indexes.ts";

/**
 * Narrows a query to the documents that could match. The engine would read a whole collection for
 * each, or the whole database for a collection group, with all that was ever deleted. So a site with
 * a long log would slow every other, as it does not on Google's Firestore.
 */
export class Lookup {
  readonly #pathsByKey = new Map<string, Set<string>>();
  readonly #keysByPath = new Map<string, string[]>();

  /** Notes what a document now holds, if anything. */
  note(path: string, data?: DocumentData): void {
    for (const key of this.#keysByPath.get(path) ?? []) {
      const paths = this.#pathsByKey.get(key);
      paths?.delete(path);
      if (paths?.size === 0) this.#pathsByKey.delete(key);
    }
    this.#keysByPath.delete(path);
    if (!data) return;
    const collection = path.slice(0, path.lastIndexOf("/"));
    const group = collection.slice(collection.lastIndexOf("/") + 1);
    const keys = Object.entries(data).flatMap(([field, value]) => {
      if (typeof value === "number") return numberKey(group, field);
      return isShortText(value) ? textKey(collection, field, value) : [];
    });
    keys.push(collection);
    this.#keysByPath.set(path, keys);
    for (const key of keys)
      this.#pathsByKey.set(key, (this.#pathsByKey.get(key) ?? new Set<string>()).add(path));
  }

  /** The paths of all the documents that could match. Undefined if any below `parent` could. */
  candidates(parent: string, { from = [], where }: StructuredQuery): string[] | undefined {
    const { collectionId = "", allDescendants } = from[0] ?? {};
    if (allDescendants && (parent || !collectionId)) return undefined;
    const collection = parent ? `${parent}/${collectionId}` : collectionId;
    const filters = fieldFiltersOf(where).filter(({ field }) =>
      /^[a-z]\w*$/i.test(field.fieldPath),
    );
    const choices = allDescendants
      ? filters.flatMap(({ field, op, value = {} }) =>
          /^(LESS|GREATER)_THAN/.test(op) && "integerValue" in value
            ? [[numberKey(collectionId, field.fieldPath)]]
            : [],
        )
      : filters
          .flatMap(({ field, op, value = {} }) => {
            const values = { EQUAL: [value], IN: value.arrayValue?.values }[op];
            const texts = values?.map(({ stringValue }) => stringValue);
            if (!texts?.every(isShortText)) return [];
            return [[...new Set(texts)].map((text) => textKey(collection, field.fieldPath, text))];
          })
          .concat([[collection]]);
    const sizeOf = (sets: Set<string>[]): number => sets.reduce((sum, { size }) => sum + size, 0);
    const [fewest] = choices
      .map((keys) => keys.flatMap((key) => this.#pathsByKey.get(key) ?? []))
      .sort((a, b) => sizeOf(a) - sizeOf(b));
    return fewest?.flatMap((paths) => [...paths]);
  }
}

function isShortText(value: unknown): value is string {
  return typeof value === "string" && value.length <= 100;
}

function textKey(collection: string, field: string, text: string): string {
  return `${collection}\n${field}\n${text}`;
}

/** For the documents of a collection group that have any number in this field. */
function numberKey(group: string, field: string): string {
  return `${group}\n${field}`;
}
