import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { parseEnv, promisify } from "node:util";
import { apiOf, DEFAULT_ACCOUNT, enable, PROJECT, Refusal } from "./project.ts";

export const OWN_ACCOUNT = `firebase-fn-0123456789@${PROJECT}.iam.gserviceaccount.com`;
const ENABLED_BY_DEPLOY = [
  "cloudfunctions",
  "cloudbuild",
  "artifactregistry",
  "run",
  "eventarc",
  "pubsub",
].map(apiOf);

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

export function deployFirestore(project, { cwd, values, changed }) {
  const { firestore } = readJson(cwd, "firebase.json");
  project.rules = readFileSync(join(cwd, firestore.rules), "utf8");
  project.database ??= {
    name: `projects/${PROJECT}/databases/(default)`,
    locationId: "nam5",
    type: "FIRESTORE_NATIVE",
  };
  const wanted = readJson(cwd, firestore.indexes).indexes.map(
    ({ collectionGroup, fields }) =>
      `(${collectionGroup}) -- ${fields.map((each) => `(${each.fieldPath},${each.order})`).join(" ")}`,
  );
  if (values.force) project.indexes = project.indexes.filter(({ name }) => wanted.includes(name));
  const added = wanted.filter((name) => !project.indexes.some((each) => each.name === name));
  if (added.length === 0) return;
  project.indexes.push(
    ...added.map((name, place) => ({ name, listingsLeft: project.slowIndexes ? place % 3 : 0 })),
  );
  changed();
}

const manifests = new Map();

/** Has the SDK that the folder leads to describe the functions, as the Firebase CLI does. */
async function discover(source, settings) {
  const key = createHash("sha1")
    .update(readFileSync(join(source, "lib/index.js")))
    .update(`${settings.CRIER_SCALE}`)
    .digest("hex");
  const sdk = createRequire(join(source, "package.json")).resolve("firebase-functions");
  if (!manifests.has(sdk + key)) {
    const loader = join(
      sdk.slice(0, sdk.lastIndexOf("node_modules")),
      "node_modules/.bin/firebase-functions",
    );
    const file = join(source, "manifest.json");
    const env = { ...settings, GCLOUD_PROJECT: PROJECT, FUNCTIONS_MANIFEST_OUTPUT_PATH: file };
    await promisify(execFile)(process.execPath, [loader, source], { cwd: source, env });
    manifests.set(sdk + key, readJson(file));
    rmSync(file);
  }
  return manifests.get(sdk + key);
}

export async function deployFunctions(project, { cwd, values, changed, print, serve }) {
  const [{ source, codebase }] = readJson(cwd, "firebase.json").functions;
  if (values.only !== `functions:${codebase}`)
    throw new Refusal("No function matches given --only filters.");
  enable(project, ENABLED_BY_DEPLOY, changed);
  readJson(cwd, source, "package-lock.json");
  const settings = parseEnv(readFileSync(join(cwd, source, ".env"), "utf8"));
  const reserved = Object.keys(settings).find((name) =>
    /^(FIREBASE_|GCLOUD_PROJECT|EVENTARC_CLOUD|FUNCTION_TARGET)/.test(name),
  );
  if (reserved)
    throw new Refusal(`Failed to validate key ${reserved}: it is reserved for internal use.`);
  const { endpoints, params, requiredRoles } = await discover(join(cwd, source), settings);

  const unset = params.find(({ type, name }) => type !== "secret" && !(name in settings));
  if (unset) throw new Refusal(`In non-interactive mode but have no value for ${unset.name}`);
  const secret = project.secretVersions.at(-1);
  if (secret?.state !== "ENABLED") throw new Refusal("Failed to validate secret versions");
  if (!["iam", "cloudresourcemanager"].every((name) => project.apis.includes(apiOf(name))))
    throw new Refusal("Cannot deploy functions with declarative security.");
  if (!values.force)
    throw new Refusal("Pass the --force option to deploy functions with a failure policy");
  if (!project.grants.includes(`${PROJECT} roles/cloudbuild.builds.builder ${DEFAULT_ACCOUNT}`))
    throw new Refusal(
      "Could not build the function due to a missing permission on the build service account.",
    );

  project.accounts = [...new Set([...project.accounts, OWN_ACCOUNT])];
  project.grants = [
    ...new Set([
      ...project.grants,
      ...requiredRoles.map((role) => `${PROJECT} ${role} ${OWN_ACCOUNT}`),
    ]),
  ];
  const isDelayed = project.eventarcDelays-- > 0;
  const deployed = Object.entries(endpoints).map(([id, { maxInstances, eventTrigger }]) => ({
    ...{ platform: "gcfv2", id, region: settings.CRIER_REGION, codebase },
    ...(isDelayed && eventTrigger
      ? { state: "FAILED" }
      : {
          ...{ state: "ACTIVE", serviceAccount: OWN_ACCOUNT, maxInstances },
          environmentVariables: {
            ...settings,
            GCLOUD_PROJECT: PROJECT,
            FIREBASE_CONFIG: "{}",
            FUNCTION_TARGET: id,
            LOG_EXECUTION_ID: "true",
          },
          secretEnvironmentVariables: [
            { key: "CRIER_SECRETS", version: String(project.secretVersions.length) },
          ],
        }),
  }));
  project.functions = [
    ...project.functions.filter((each) => each.codebase !== codebase),
    ...deployed,
  ];
  project.indexesAtDeploy = project.indexes.filter(({ listingsLeft }) => listingsLeft < 0).length;
  changed();
  if (isDelayed) {
    print(
      '⚠  functions: Validation failed for trigger: Invalid resource state for "": Permission denied while using the Eventarc Service Agent.',
    );
    throw new Refusal("There was an error deploying functions");
  }
  await serve(secret.text, settings);
  print("✔  Deploy complete!");
}
