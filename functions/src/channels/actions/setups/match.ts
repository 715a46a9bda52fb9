// Which of a site's connections each entry of a setup means.

import { invalidField } from "../../../platform/errors.ts";
import type { Integration } from "../../contracts/Integration.ts";
import type { Connection } from "../../model/connection/connection.ts";
import type { ConnectionSetup } from "./setup.ts";

export interface Entry extends ConnectionSetup {
  path: string;
  integration: Integration;
}

type Test = (entry: Entry, connection: Connection) => boolean | Promise<boolean>;

const nameOf = ({ name, integration }: Entry): string =>
  (name ?? integration.metadata.name).toLowerCase();

/**
 * The connections that each entry may mean: none if it is new, and several if that is unclear. A surer
 * sign goes first for all entries, so that a vague entry never takes another's connection.
 */
export async function matchEntries(
  entries: Entry[],
  connections: Connection[],
  leadsToSamePlace: Test,
): Promise<Map<Entry, Connection[]>> {
  const isNamed: Test = (entry, { name }) => !entry.id && nameOf(entry) === name.toLowerCase();
  const signs: Test[] = [
    (entry, { id }) => entry.id === id,
    isNamed,
    (entry, connection) => !entry.id && leadsToSamePlace(entry, connection),
    (entry) => !entry.id && !entry.name,
  ];
  const matches = new Map<Entry, Connection[]>();
  const free = new Set(connections);
  for (const sign of signs) {
    for (const entry of entries.filter((each) => !matches.has(each))) {
      const ofChannel = [...free].filter(
        ({ integrationId }) => integrationId === entry.integration.metadata.id,
      );
      const fits = await Promise.all(ofChannel.map((each) => sign(entry, each)));
      const found = ofChannel.filter((_, place) => fits[place]);
      if (found.length > 0) matches.set(entry, found);
      for (const connection of found) free.delete(connection);
    }
  }
  return matches;
}

export function assertClear(entry: Entry, entries: Entry[], found: Connection[]): void {
  const { name } = entry.integration.metadata;
  const keyOf = (each: Entry): string =>
    each.id ?? `${each.integration.metadata.id} ${nameOf(each)}`;
  if (entries.find((each) => keyOf(each) === keyOf(entry)) !== entry)
    throw invalidField("name", `is that of an earlier ${name} connection. Give each its own.`);
  if (entry.id && found.length === 0)
    throw invalidField("id", `is not a ${name} connection of this site. Leave it out.`);
  if (found.length > 1) {
    const choices = found.map((each) => `${each.id} (${each.name})`).join(", ");
    throw invalidField("id", `is needed, since this could be any of ${choices}. Add one.`);
  }
}
