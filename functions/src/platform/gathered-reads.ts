// Reads that are asked for in one turn of the event loop go to Firestore as one call. Code that works on a
// page of documents can therefore be written for one, and still not make a call for each.

import DataLoader from "dataloader";
import type {
  CollectionReference,
  DocumentReference,
  DocumentSnapshot,
} from "firebase-admin/firestore";

/** Google's Firestore takes 30 values in one `in` filter, and the local one 10. */
const MAX_VALUES = 10;

interface Match {
  collection: CollectionReference;
  field: string;
  value: string;
}

const documents = new DataLoader<DocumentReference, DocumentSnapshot>(
  async (refs) => refs[0]?.firestore.getAll(...refs) ?? [],
  { cache: false, maxBatchSize: 100, batchScheduleFn: setImmediate },
);

// Each answer is a promise of its own, so that nobody waits for another collection's query.
const matches = new DataLoader<Match, { found: Promise<DocumentSnapshot[]> }>(
  async (asked) => {
    const answers = new Map<Match, Promise<DocumentSnapshot[]>>();
    const groups = Map.groupBy(asked, ({ collection, field }) => `${collection.path} ${field}`);
    for (const group of groups.values()) {
      for (let from = 0; from < group.length; from += MAX_VALUES) {
        const together = group.slice(from, from + MAX_VALUES);
        const found = findAll(together);
        for (const match of together) answers.set(match, found);
      }
    }
    return asked.map((match) => ({ found: answers.get(match) ?? Promise.resolve([]) }));
  },
  { cache: false },
);

export function gatheredGet<T>(ref: DocumentReference<T>): Promise<DocumentSnapshot<T>> {
  return documents.load(ref as DocumentReference) as Promise<DocumentSnapshot<T>>;
}

/** The documents of a collection whose field has this value. */
export async function gatheredWhere<T>(
  collection: CollectionReference<T>,
  field: string,
  value: string,
): Promise<DocumentSnapshot<T>[]> {
  const { found } = await matches.load({
    collection: collection as CollectionReference,
    field,
    value,
  });
  return (await found).filter((each) => each.get(field) === value) as DocumentSnapshot<T>[];
}

async function findAll(together: Match[]): Promise<DocumentSnapshot[]> {
  const [first] = together;
  const values = [...new Set(together.map(({ value }) => value))];
  return first ? (await first.collection.where(first.field, "in", values).get()).docs : [];
}
