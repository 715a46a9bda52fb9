import { z } from "zod";
import { type Check, failed, passed, skipped } from "../doctor/check.ts";
import { CallError, NOT_INSTALLED } from "../google/programs.ts";
import type { Project } from "../google/project.ts";

/** Some before this grant the secret to the functions' service account before they have made it. */
const OLDEST_FIREBASE = "15.38.0";
const INSTALL_FIREBASE = "npm install --global firebase-tools@15";

export interface Access {
  projectNumber: string;
  /** The APIs that are enabled. */
  apis: string[];
  /** Whether gcloud has its beta commands. Asking for one otherwise would install them. */
  hasBeta: boolean;
}

/** Whether both programs are there, and can see the project. `access` is absent if not. */
export async function checkAccess(project: Project): Promise<{ checks: Check[]; access?: Access }> {
  const [firebase, gcloud] = await Promise.all([askFirebase(project), askGcloud(project)]);
  const checks = [firebase.check, gcloud.check];
  if (!firebase.found || !gcloud.found) return { checks };
  return { checks, access: { ...firebase.found, ...gcloud.found } };
}

interface Answer<T> {
  check: Check;
  found?: T;
}

async function askFirebase({
  id,
  programs,
  calls,
}: Project): Promise<Answer<Pick<Access, "projectNumber">>> {
  try {
    const version = /^\d+\.\d+\.\d+/m.exec(await programs.run(calls.firebaseVersion))?.[0] ?? "0";
    if (version.localeCompare(OLDEST_FIREBASE, "en", { numeric: true }) < 0)
      return {
        check: failed(
          "firebase",
          `Version ${version} is older than ${OLDEST_FIREBASE}.`,
          INSTALL_FIREBASE,
        ),
      };
    const Projects = z.array(z.object({ projectId: z.string(), projectNumber: z.string() }));
    const found = (await programs.read(calls.listProjects, Projects)).find(
      ({ projectId }) => projectId === id,
    );
    if (found)
      return { check: passed("firebase", `Version ${version}, logged in, and sees ${id}.`), found };
    return {
      check: failed(
        "firebase",
        `The account that is logged in has no Firebase project ${id}.`,
        "To choose another account, run this outside any project's folder: firebase login:use EMAIL",
        `To add Firebase to a Google Cloud project: firebase projects:addfirebase ${id}`,
      ),
    };
  } catch (error) {
    return { check: unreachable("firebase", error, INSTALL_FIREBASE, "firebase login --reauth") };
  }
}

async function askGcloud({
  id,
  programs,
  calls,
}: Project): Promise<Answer<Omit<Access, "projectNumber">>> {
  try {
    const components = await programs.read(calls.gcloudVersion, z.record(z.string(), z.unknown()));
    const enabled = await programs.read(
      calls.listApis(),
      z.array(z.object({ config: z.object({ name: z.string() }) })),
    );
    return {
      check: passed("gcloud", `Logged in, and sees ${id}.`),
      found: { hasBeta: "beta" in components, apis: enabled.map(({ config }) => config.name) },
    };
  } catch (error) {
    const install = "Install it from https://cloud.google.com/sdk/docs/install";
    return { check: unreachable("gcloud", error, install, "gcloud auth login") };
  }
}

function unreachable(name: string, error: unknown, install: string, logIn: string): Check {
  if (!(error instanceof CallError)) throw error;
  const remedy =
    error.reason === NOT_INSTALLED ? install : `Log in as an Owner of the project: ${logIn}`;
  return failed(name, error.reason, remedy);
}

export async function checkBilling({ id, programs, calls }: Project): Promise<Check> {
  try {
    const Billing = z.object({ billingEnabled: z.boolean().default(false) });
    if ((await programs.read(calls.describeBilling(), Billing)).billingEnabled)
      return passed("billing", "The project is on the Blaze plan.");
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    // Without billing, Google refuses the first step, before anything is made.
    return skipped("billing", `It could not be read: ${error.reason}`);
  }
  const page = `https://console.firebase.google.com/project/${id}/usage/details`;
  return failed(
    "billing",
    "Cloud Functions need the Blaze plan.",
    `Upgrade the project at ${page}`,
  );
}
