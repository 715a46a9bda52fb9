import { stringify } from "yaml";
import type { OutputOf } from "../../client/index.ts";
import { isRecord } from "../../functions/src/platform/json.ts";
import { escaped, placeholder } from "./variables.ts";

type Exported = OutputOf<"GET /v1/sites/:id/setup">["setup"];
export type Setup = Pick<Exported, "url" | "connections" | "sources"> & { id?: string };

const HEADING =
  "# For crier apply. Secrets come from the environment, and one that is not set stays as it is.";

/** What a file holds for these sites. */
export function fileOf(setups: Setup[]): { sites: unknown[] } {
  const taken = new Set<string>();
  // Two secrets must never share a variable, or one connection would get the other's.
  const variable = (words: string[]): string => {
    let name = placeholder(...words);
    for (let count = 2; taken.has(name); count++) name = placeholder(...words, String(count));
    taken.add(name);
    return name;
  };
  const withVariables = (value: unknown, words: string[]): unknown => {
    if (!isRecord(value)) return value === "" ? variable(words) : written(value);
    return mapValues(value, (field, key) => withVariables(field, [...words, key]));
  };
  const sites = setups.map(({ connections, sources, ...site }) => {
    const address = site.url.replace(/^\w+:\/\/(www\.)?/, "");
    return {
      ...mapValues(site, written),
      connections: connections.map(({ config, settings, ...connection }) => ({
        ...mapValues(connection, written),
        config: unlessEmpty(withVariables(config, [address, connection.name])),
        settings: unlessEmpty(written(settings)),
      })),
      sources: sources.map((source) => withVariables(source, [address, source.type])),
    };
  });
  return { sites };
}

export function yamlOf(file: object): string {
  return `${HEADING}\n${stringify(file, { lineWidth: 0, aliasDuplicateObjects: false })}`.trimEnd();
}

function written(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(written);
  if (isRecord(value)) return mapValues(value, written);
  return typeof value === "string" ? escaped(value) : value;
}

function mapValues(fields: object, map: (value: unknown, key: string) => unknown): object {
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, map(value, key)]));
}

function unlessEmpty(value: unknown): unknown {
  return isRecord(value) && Object.keys(value).length === 0 ? undefined : value;
}
