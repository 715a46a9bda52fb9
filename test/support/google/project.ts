import { parseArgs } from "node:util";
import { newSecrets } from "../../../functions/src/platform/new-secrets.ts";

export const PROJECT = "harbour-notes";
export const PROJECT_NUMBER = "123456789012";
export const DEFAULT_ACCOUNT = `${PROJECT_NUMBER}-compute@developer.gserviceaccount.com`;

export class Refusal extends Error {}

/** A new Firebase project on the Blaze plan, and a machine that is logged in to it. */
export const emptyProject = () => ({
  firebaseVersion: "15.38.1",
  gcloudComponents: { "Google Cloud SDK": "528.0.0", beta: "2025.06.20" },
  loggedIn: ["firebase", "gcloud"],
  billingEnabled: true,
  cpuQuota: 20,
  regions: {
    tasks: ["europe-west1", "us-central1", "us-west4"],
    scheduler: ["europe-west1", "me-west1", "us-central1"],
  },
  apis: ["firebase", "serviceusage", "storage"].map(apiOf),
  database: undefined,
  /** Each is ready once it has been listed this many more times. */
  indexes: [],
  hasSecret: false,
  secretVersions: [],
  functions: [],
  accounts: [],
  /** As `resource role member`. */
  grants: [],
});

/** A project as the first release's guide left it. */
export function releasedProject() {
  const names = ["channelsApi", "channelsDeliver"];
  const all = [
    "compute",
    "cloudfunctions",
    "firestore",
    "secretmanager",
    "cloudtasks",
    "cloudscheduler",
    "run",
  ];
  return {
    apis: all.map(apiOf),
    accounts: [DEFAULT_ACCOUNT],
    grants: [`${PROJECT} roles/cloudbuild.builds.builder ${DEFAULT_ACCOUNT}`],
    database: { name: "databases/(default)", locationId: "eur3", type: "FIRESTORE_NATIVE" },
    indexes: [{ name: "(deliveries) -- (oldField,ASCENDING)", state: "READY" }],
    hasSecret: true,
    secretVersions: [{ state: "ENABLED", text: JSON.stringify(newSecrets("2026"), null, 2) }],
    functions: names.map((id) => ({
      ...{
        id,
        region: "europe-west1",
        codebase: "crier",
        serviceAccount: DEFAULT_ACCOUNT,
        maxInstances: 10,
      },
      environmentVariables: {
        CRIER_REGION: "europe-west1",
        OPENAI_MODEL: "chosen",
        GCLOUD_PROJECT: PROJECT,
      },
      secretEnvironmentVariables: [{ key: "CRIER_SECRETS", version: "1" }],
    })),
  };
}

export const apiOf = (name) => `${name}.googleapis.com`;

export function assertEnabled({ apis }, name, prefix = "") {
  if (apis.includes(apiOf(name))) return;
  throw new Refusal(
    `${prefix}${name} API has not been used in project ${PROJECT} before or it is disabled.`,
  );
}

export function enable(project, apis, changed) {
  const missing = apis.filter((api) => !project.apis.includes(api));
  if (missing.length === 0) return;
  if (!project.billingEnabled)
    throw new Refusal(
      `FAILED_PRECONDITION: Billing account for project '${PROJECT_NUMBER}' is not found.`,
    );
  project.apis.push(...missing);
  if (missing.includes(apiOf("compute"))) project.accounts.push(DEFAULT_ACCOUNT);
  changed();
}

/** Finds the command and reads its flags. Like the real programs, it refuses what it does not know. */
export function parseCall(commands, common, args) {
  const name = Object.keys(commands).find((words) => `${args.join(" ")} `.startsWith(`${words} `));
  if (!name) throw new Refusal(`${args[0]} is not a command`);
  const { flags = [], takes = 0, run } = commands[name];
  const options = Object.fromEntries(
    [...common, ...flags].map((flag) => [
      flag.replace("=", ""),
      { type: flag.endsWith("=") ? "string" : "boolean" },
    ]),
  );
  const { values, positionals } = parseArgs({
    args: args.slice(name.split(" ").length),
    options,
    allowPositionals: true,
  });
  if (takes !== "many" && positionals.length !== takes)
    throw new Refusal("Wrong number of arguments.");
  return { name, run, values, positionals };
}
