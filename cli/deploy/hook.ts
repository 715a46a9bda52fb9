// firebase.json runs this before and after a `firebase deploy` by hand, with the project in GCLOUD_PROJECT.
import { messageOf } from "../../functions/src/platform/errors.ts";
import { type Project, withProject } from "../google/project.ts";
import { allowTasks } from "./function-steps.ts";
import { filedRegion } from "./settings.ts";

const projectId = process.env.GCLOUD_PROJECT;
if (projectId) {
  const hook = process.argv[2] === "before" ? refuseSecondRegion : allowTasks;
  await withProject(projectId, hook).catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
}

async function refuseSecondRegion(project: Project): Promise<void> {
  // Before a first deploy the API is off, and the list cannot be had.
  const functions = await project.functions().catch(() => []);
  const region = filedRegion(project.id);
  const [first] = functions;
  if (!first || functions.some((each) => each.region === region)) return;
  throw new Error(
    `Crier is deployed in ${first.region}, and this would move it to ${region}. Run crier deploy --project ${project.id}, or put CRIER_REGION=${first.region} in functions/.env.${project.id}.`,
  );
}
