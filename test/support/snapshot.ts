import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect } from "vitest";
import { DataDir } from "../../emulator/data-dir.ts";
import { sharesOf } from "../people/support.ts";
import { tempDir, useCrier } from "./crier.ts";
import { readJson } from "./project.ts";
import { TestSite } from "./site.ts";

/**
 * What a released version stored. `firestore.json` has the documents, `outside.json` what its users
 * held, and `providers.json` what the sandbox's stand-ins remembered, such as the tokens they issued.
 */
export function readSnapshot(name) {
  const read = (file) => readJson(`test/snapshots/${name}/${file}.json`);
  const documents = Object.entries(read("firestore"));
  return {
    ...read("outside"),
    providers: read("providers"),
    documents,
    /** One collection's documents, of all sites or of one. */
    stored: (collection, siteId = "") =>
      documents
        .filter(([path]) => path.split("/").at(-2) === collection && path.includes(siteId))
        .map(([, data]) => data),
  };
}

/** Starts a stack on a snapshot. Its clock is put back to that moment, so nothing has expired. */
export function useSnapshot({ documents, providers, takenAt, keyring, siteKeys, stored }) {
  const dataDir = tempDir();
  beforeAll(() => {
    const saved = new DataDir(dataDir);
    saved.journal("clock").set("offsetMs", Date.parse(takenAt) - Date.now());
    saved.journal("firestore").write(documents);
    for (const [name, state] of Object.entries(providers))
      saved.journal(name).write(Object.entries(state));
    saved.release();
  });
  afterAll(() => rmSync(dataDir, { recursive: true, force: true }));

  const crier = useCrier({ runtime: "firebase", dataDir, secrets: { keyring } });
  return Object.assign(crier, {
    storedSite(name) {
      const { id } = stored("sites").find((site) => site.name === name);
      return new TestSite(crier.stack, id, siteKeys[id]);
    },
  });
}

export const distinct = (values) => [...new Set(values)].sort();
export const idsOf = (list) => list.map(({ id }) => id).sort();

export const channelsThatGot = (crier, title) =>
  crier
    .messages()
    .filter(({ payload }) => JSON.stringify(payload).includes(title))
    .map(({ integrationId }) => integrationId)
    .sort();

/** Checks that the API shows everything that a snapshot has of a site. */
export async function expectToOpen(site, { stored }) {
  const all = (collection) => stored(collection, site.id);
  for (const collection of ["connections", "events", "audit"]) {
    const { data } = await site.client(`GET /v1/${collection}`, { limit: 100 });
    expect(idsOf(data), collection).toEqual(idsOf(all(collection)));
  }
  for (const { id, status, attempts } of all("deliveries"))
    expect((await site.client("GET /v1/deliveries/:id", { id })).delivery).toMatchObject({
      status,
      attempts: attempts.map(({ outcome }) => ({ outcome })),
    });
  for (const { id, postId, state } of all("shares"))
    expect(await sharesOf(site, { post: { id: postId } })).toContainEqual(
      expect.objectContaining({ id, state }),
    );
}
