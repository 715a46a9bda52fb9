// firebase.json runs this before and after a `firebase deploy` by hand, with the project in GCLOUD_PROJECT.
import { messageOf } from "../../functions/src/platform/errors.ts";
import { CallError, NOT_INSTALLED } from "../google/programs.ts";
import { type Project, withProject } from "../google/project.ts";
import { allowTasks } from "./function-steps.ts";
import { deployedSettings, filedSettings } from "./settings.ts";
import { API_IS_OFF } from "./step.ts";

const projectId = process.env.GCLOUD_PROJECT;
if (projectId) {
  const hook = process.argv[2] === "before" ? compareWithFiles : allowTasks;
  await withProject(projectId, hook).catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
}

async function compareWithFiles(project: Project): Promise<void> {
  const functions = await project.functions().catch((error: unknown) => {
    // Before a first deploy the API is off. A Firebase CLI that was started by its path cannot be asked.
    const isExpected =
      error instanceof CallError &&
      (error.reason === NOT_INSTALLED || API_IS_OFF.test(error.reason));
    if (isExpected) return [];
    throw error;
  });
  const [file, filed] = [`functions/.env.${project.id}`, filedSettings(project.id)];
  const [first] = functions;
  if (first && !functions.some(({ region }) => region === filed.CRIER_REGION))
    throw new Error(
      `Crier is deployed in ${first.region}, and this would move it to ${filed.CRIER_REGION}. Run crier deploy --project ${project.id}, or put CRIER_REGION=${first.region} in ${file}.`,
    );
  for (const name of Object.keys(deployedSettings(functions)).filter((each) => !(each in filed)))
    console.error(`${name} is deployed but is not in ${file}, so this deploy takes it away.`);
}
