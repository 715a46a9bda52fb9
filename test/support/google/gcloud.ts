import { assertEnabled, enable, PROJECT, PROJECT_NUMBER, parseCall, Refusal } from "./project.ts";

const BINDING = ["member=", "role=", "condition="];

const locations = (service) => ({
  run(project) {
    assertEnabled(project, `cloud${service}`, "PERMISSION_DENIED: ");
    return project.regions[service].map((id) => ({
      name: `projects/${PROJECT}/locations/${id}`,
      locationId: id,
    }));
  },
});

function bind(project, { values: { member, role }, positionals: [resource], changed }) {
  const account = member.replace("serviceAccount:", "");
  if (!project.accounts.includes(account))
    throw new Refusal(`INVALID_ARGUMENT: Service account ${account} does not exist.`);
  const grant = `${resource} ${role} ${account}`;
  if (project.grants.includes(grant)) return;
  project.grants.push(grant);
  changed();
}

const COMMANDS = {
  version: { run: (project) => project.gcloudComponents },
  "services list": {
    flags: ["enabled"],
    run: ({ apis }) =>
      apis.map((name) => ({
        name: `projects/${PROJECT_NUMBER}/services/${name}`,
        config: { name },
        state: "ENABLED",
      })),
  },
  "services enable": {
    takes: "many",
    run: (project, { positionals, changed }) => enable(project, positionals, changed),
  },
  "billing projects describe": {
    takes: 1,
    run: ({ billingEnabled }) => ({
      name: `projects/${PROJECT}/billingInfo`,
      projectId: PROJECT,
      billingEnabled,
    }),
  },
  "tasks locations list": locations("tasks"),
  "scheduler locations list": locations("scheduler"),
  "beta quotas info describe": {
    takes: 1,
    flags: ["service="],
    run(project, { changed }) {
      // With --quiet, gcloud installs a component that it lacks.
      if (!project.gcloudComponents.beta) changed();
      assertEnabled(project, "cloudquotas", "PERMISSION_DENIED: ");
      const details = { value: String(project.cpuQuota * 1000) };
      return {
        quotaId: "CpuAllocPerProjectRegion",
        dimensionsInfos: [{ applicableLocations: project.regions.tasks, details }],
      };
    },
  },
  "projects add-iam-policy-binding": { takes: 1, flags: BINDING, run: bind },
  "iam service-accounts add-iam-policy-binding": { takes: 1, flags: BINDING, run: bind },
};

export async function gcloud(project, call) {
  try {
    const { name, run, values, positionals } = parseCall(
      COMMANDS,
      ["project=", "format=", "quiet"],
      call.args,
    );
    if (name !== "version") {
      if (!project.loggedIn.includes("gcloud"))
        throw new Refusal(
          "You do not currently have an active account selected.\nPlease run:\n\n  $ gcloud auth login",
        );
      if (![values.project, ...positionals].includes(PROJECT))
        throw new Refusal("The project is not set.");
    }
    await call.meet("before");
    const result = run(project, { ...call, values, positionals });
    await call.meet("after");
    return { stdout: values.format === "json" ? `${JSON.stringify(result, null, 2)}\n` : "" };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return {
      code: 1,
      stderr: `ERROR: (gcloud.${call.args.slice(0, 2).join(".")}) ${error.message}\n`,
    };
  }
}
