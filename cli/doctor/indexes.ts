import { fileURLToPath } from "node:url";
import { z } from "zod";
import type { Client, InputOf } from "../../client/index.ts";
import { parseInput } from "../../functions/src/platform/input.ts";
import { readObject } from "../input.ts";
import type { Instance } from "../survey.ts";
import { type Check, failed, passed, skipped } from "./check.ts";
import { GoogleCommands } from "./google.ts";

type Index = InputOf<"POST /v1/indexes/check">["indexes"][number];

const OWN_FILE = fileURLToPath(new URL("../../firestore.indexes.json", import.meta.url));

const order = z.enum(["ASCENDING", "DESCENDING"]);
const queryScope = z.enum(["COLLECTION", "COLLECTION_GROUP"]);
const IndexFile = z.object({
  indexes: z.array(
    z.object({
      collectionGroup: z.string(),
      queryScope,
      fields: z.array(z.object({ fieldPath: z.string(), order })),
    }),
  ),
  fieldOverrides: z
    .array(
      z.object({
        collectionGroup: z.string(),
        fieldPath: z.string(),
        ttl: z.boolean().default(false),
        indexes: z.array(z.object({ order, queryScope })),
      }),
    )
    .default([]),
});

/** What a firestore.indexes.json asks for. */
export interface Wanted {
  /** The composite and the single-field ones, in one form. */
  indexes: Index[];
  ttlFields: { collectionGroup: string; fieldPath: string }[];
}

export async function readIndexFile(path = OWN_FILE): Promise<Wanted> {
  const json = await readObject(path, "Give a firestore.indexes.json.", "--indexes");
  const file = parseInput(IndexFile, json, "firestore");
  const single = file.fieldOverrides.flatMap(({ collectionGroup, fieldPath, indexes }) =>
    indexes.map((index) => ({
      collectionGroup,
      queryScope: index.queryScope,
      fields: [{ fieldPath, order: index.order }],
    })),
  );
  return {
    indexes: [...file.indexes, ...single],
    ttlFields: file.fieldOverrides.filter(({ ttl }) => ttl),
  };
}

export async function checkIndexes(crier: Client, api: Instance, indexes: Index[]): Promise<Check> {
  const { missing } = await crier("POST /v1/indexes/check", { indexes });
  if (missing.length === 0) return passed("indexes", `All ${indexes.length} can be queried.`);
  const google = new GoogleCommands(api);
  const names = missing.map(
    ({ collectionGroup, fields }) =>
      `${collectionGroup} (${fields.map(({ fieldPath }) => fieldPath).join(", ")})`,
  );
  return failed(
    "indexes",
    `Missing, or still being built: ${names.join(", ")}.`,
    google.deploy(),
    `To see what is being built: ${google.gcloud("firestore operations list")}`,
  );
}

/** No index is made for these queries. Firestore has to merge those of the single filters. */
export async function checkLogFilters(crier: Client, api: Instance): Promise<Check> {
  const { unserved } = await crier("GET /v1/indexes/log-filters");
  if (unserved.length === 0)
    return passed("log filters", "The log can be filtered by each pair of fields, and by all.");
  const named = unserved.map((filters) => filters.join(" with ")).join("; ");
  return failed(
    "log filters",
    `The log cannot be filtered by ${named}.`,
    new GoogleCommands(api).deploy(),
    "If no index is missing, add one on deliveries with those fields, and then createdAt descending.",
  );
}

export async function checkTtl(
  crier: Client,
  api: Instance,
  { ttlFields }: Wanted,
): Promise<Check> {
  const { policies } = await crier("GET /v1/ttl-policies");
  if (!policies) return skipped("TTL", "This emulator has no TTL policies.");
  const stateOf = (wanted: Wanted["ttlFields"][number]): string | undefined =>
    policies.find(
      (each) =>
        each.collectionGroup === wanted.collectionGroup && each.fieldPath === wanted.fieldPath,
    )?.state;
  const broken = ttlFields.filter((each) => !["ACTIVE", "CREATING"].includes(stateOf(each) ?? ""));
  if (broken.length === 0) {
    const starting = ttlFields.filter((each) => stateOf(each) === "CREATING").length;
    const rest = starting > 0 ? ` Google is still starting ${starting} of the policies.` : "";
    return passed(
      "TTL",
      `Expired documents are deleted in ${ttlFields.length} collections.${rest}`,
    );
  }
  const google = new GoogleCommands(api);
  const named = broken.map(
    (each) =>
      `${each.collectionGroup} (${stateOf(each) ? "its policy needs repair" : "it has no policy"})`,
  );
  return failed(
    "TTL",
    `Expired documents are kept, and paid for, in ${named.join(", ")}.`,
    ...broken.map(({ collectionGroup, fieldPath }) =>
      google.gcloud(
        `firestore fields ttls update ${fieldPath} --collection-group=${collectionGroup} --enable-ttl`,
      ),
    ),
  );
}
