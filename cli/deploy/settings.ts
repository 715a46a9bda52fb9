import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { Settings } from "../../functions/src/platform/config.ts";
import { parseInput } from "../../functions/src/platform/input.ts";
import { unpasted } from "../../functions/src/platform/pasted.ts";
import { FUNCTIONS_DIR } from "../../scripts/build.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import type { Database, DeployedFunction } from "../google/project.ts";
import { parseBaseUrl } from "../target.ts";

export type Variables = Record<string, string>;

/** What the operator has asked for. A setting with an empty value goes back to its default. */
export interface Wishes {
  projectId: string;
  /** Named apart, so that an error can say where it came from. */
  region?: { name: string; source: string };
  settings: Variables;
}

const DEFAULT_REGION = "us-central1";
/** A region within each of Firestore's multi-region locations. */
const REGION_WITHIN: Variables = { nam5: "us-central1", nam7: "us-central1", eur3: "europe-west1" };
/** Google and the Firebase CLI set these, and refuse a deploy that does. */
const GOOGLES_OWN =
  /^(X_GOOGLE|FIREBASE|EXT|KIT|FUNCTION|K|EVENTARC|GCLOUD|GCP|GOOGLE_CLOUD|CLOUD_RUNTIME|LOG_EXECUTION)_/;

/** From the flags, and from a checkout's `functions/.env.PROJECT`, which a deploy by hand reads too. */
export function wishesOf(
  projectId: string,
  regionFlag?: string,
  assignments: string[] = [],
): Wishes {
  const file = `functions/.env.${projectId}`;
  const { CRIER_REGION: regionInFile, ...filed } = readEnvFile(`.env.${projectId}`);
  const given = Object.fromEntries(assignments.map(parseAssignment));
  const flagged = regionFlag === undefined ? undefined : parseRegion(regionFlag, "--region");
  const inFile = regionInFile ? parseRegion(regionInFile, `CRIER_REGION in ${file}`) : undefined;

  // The next run would otherwise undo the flag.
  const clash = Object.keys(given).find((name) => name in filed && filed[name] !== given[name]);
  if (clash) throw new UsageError(`--set: ${clash} is also in ${file}. Change it there.`);
  if (flagged && inFile && flagged.name !== inFile.name)
    throw new UsageError(`--region: differs from CRIER_REGION in ${file}. Correct one of them.`);

  const settings = { ...filed, ...given };
  parseSettings(settings);
  return { projectId, region: flagged ?? inFile, settings };
}

/** What the Firebase CLI would deploy with, going by a checkout's files alone. */
export function filedSettings(projectId: string): Variables & { CRIER_REGION: string } {
  return {
    CRIER_REGION: DEFAULT_REGION,
    ...readEnvFile(".env"),
    ...readEnvFile(`.env.${projectId}`),
  };
}

/** A deployment stays where it is: in a second region it would be a second set of functions. */
export function regionFor(
  { projectId, region }: Wishes,
  functions: DeployedFunction[],
  database?: Database,
): string {
  const deployedIn = [...new Set(functions.map((each) => each.region))];
  const [present] = deployedIn;
  if (deployedIn.length > 1)
    throw new UsageError(
      `Crier's functions are in both ${deployedIn.join(" and ")}. Keep the region that the sites' connection codes name, and delete the other set: firebase functions:delete ${[...new Set(functions.map(({ id }) => id))].join(" ")} --region OTHER --project ${projectId}`,
    );
  if (present && region && region.name !== present)
    throw new UsageError(
      `${region.source}: is ${region.name}, but Crier is deployed in ${present} and cannot move. Leave it out, or give ${present}.`,
    );
  const near = database && (REGION_WITHIN[database.locationId] ?? database.locationId);
  return present ?? region?.name ?? near ?? filedSettings(projectId).CRIER_REGION;
}

/** The settings that are deployed, so that a second machine needs no file to keep them. */
export function deployedSettings(functions: DeployedFunction[]): Variables {
  const api = functions.find(
    ({ id, environmentVariables }) => id === "channelsApi" && environmentVariables,
  );
  const variables = (api ?? functions.find((each) => each.environmentVariables))
    ?.environmentVariables;
  return Object.fromEntries(
    Object.entries(variables ?? {}).filter(([name]) => !GOOGLES_OWN.test(name)),
  );
}

export function settingsFor(
  wishes: Wishes,
  functions: DeployedFunction[],
  region: string,
): Variables {
  const merged = {
    ...readEnvFile(".env"),
    ...deployedSettings(functions),
    ...wishes.settings,
    CRIER_REGION: region,
  };
  return withoutEmpty(merged);
}

export function parseSettings(variables: Variables): ReturnType<typeof Settings.parse> {
  const settings = parseInput(Settings, withoutEmpty(variables));
  if (URL.parse(settings.CRIER_BASE_URL ?? "")?.hostname.endsWith(".run.app"))
    throw new UsageError(
      "CRIER_BASE_URL: is one function's address, and reaches no other. Clear it with --set CRIER_BASE_URL=",
    );
  return settings;
}

function withoutEmpty(variables: Variables): Variables {
  return Object.fromEntries(Object.entries(variables).filter(([, value]) => value !== ""));
}

function parseAssignment(text: string): [string, string] {
  const [, typed = "", value = ""] = /^(.*?)=(.*)$/s.exec(text) ?? [];
  const name = unpasted(typed).toUpperCase();
  const known = Object.keys(Settings.shape).filter((each) => each !== "CRIER_REGION");
  const clean = unpasted(value);
  if (name === "CRIER_BASE_URL" && clean) return [name, parseBaseUrl(clean, name)];
  if (known.includes(name)) return [name, clean];
  throw new UsageError(
    `--set: must be NAME=VALUE, where NAME is one of ${known.join(", ")}. Secrets go in crier secrets set.`,
  );
}

function parseRegion(pasted: string, source: string): Wishes["region"] {
  // The console shows a region as "europe-west1 (Belgium)".
  const name = unpasted(pasted)
    .toLowerCase()
    .replace(/\s*\(.*\)$/, "");
  if (/^[a-z]+-[a-z]+\d+$/.test(name)) return { name, source };
  throw new UsageError(
    `${source}: must be one region, such as ${REGION_WITHIN[name] ?? "us-central1 or europe-west1"}.`,
  );
}

function readEnvFile(name: string): Variables {
  const path = join(FUNCTIONS_DIR, name);
  return existsSync(path) ? (parseEnv(readFileSync(path, "utf8").trim()) as Variables) : {};
}
