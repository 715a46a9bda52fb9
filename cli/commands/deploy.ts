import { z } from "zod";
import { parseInput, WebAddress } from "../../functions/src/platform/input.ts";
import { details } from "../../terminal/print.ts";
import { type Command, command, type Result } from "../command.ts";
import { type FirstSite, provideFirstSite, providePlugin } from "../deploy/first-site.ts";
import { build, deployFunctions, runDoctor, targetOf } from "../deploy/function-steps.ts";
import { indexSteps } from "../deploy/index-steps.ts";
import type { Deployment } from "../deploy/inspect.ts";
import { carryOut, look, PLAN_FLAGS } from "../deploy/plan.ts";
import { projectSteps } from "../deploy/project-steps.ts";
import { wishesOf } from "../deploy/settings.ts";
import { examinationOf } from "../doctor/examine.ts";
import { withProject } from "../google/project.ts";

const SiteFlags = z.object({
  "--site-url": WebAddress.optional(),
  "--name": z.string().min(1).max(200).optional(),
});

export const deployCommand: Command = command(
  {
    name: "deploy",
    summary: "Deploy Crier to a Firebase project, or upgrade it",
    flags: {
      ...PLAN_FLAGS,
      region: { value: "REGION", help: "Where a new deployment goes (default us-central1)" },
      set: {
        value: "NAME=VALUE",
        kind: "list",
        help: "Change a setting. An empty value restores its default",
      },
      "site-url": {
        value: "URL",
        help: "The first site's address (by default, the first WordPress to connect)",
      },
      name: { value: "TEXT", help: "The first site's name" },
    },
    notes: `It needs the firebase and gcloud programs, both logged in. It checks the project, shows its plan
and asks once. After a failure, run it again and it carries on.`,
  },
  (flags) =>
    withProject(flags.project, async (project) => {
      const site = parseInput(SiteFlags, { "--site-url": flags["site-url"], "--name": flags.name });
      const findings = await look(project, flags, wishesOf(project.id, flags.region, flags.set));
      const { deployment } = findings;

      const steps = [
        ...projectSteps(deployment),
        build(deployment),
        ...indexSteps(deployment),
        deployFunctions(deployment),
        runDoctor(deployment, await examinationOf(flags)),
      ];
      return carryOut(findings, steps, flags, {
        title: "Create the first site, unless there is one, and show where the WordPress plugin is",
        calls: [],
        async run() {
          // First, so that nothing can fail between making the code and showing it.
          const pluginZip = await providePlugin();
          const wanted = { url: site["--site-url"], name: site["--name"] };
          return report(
            deployment,
            await provideFirstSite(await targetOf(deployment), wanted),
            pluginZip,
          );
        },
      });
    }),
);

function report({ project, region }: Deployment, first: FirstSite, pluginZip: string): Result {
  const { baseUrl, site, connectionCode } = first;
  const shown = details({
    Address: baseUrl,
    "First site": `${site.name} (${site.id})`,
    "WordPress plugin": pluginZip,
    "Connection code": connectionCode,
  });
  const next = connectionCode
    ? "In WordPress, upload the plugin under Plugins, activate it, and paste in the connection code.\nThe code is as secret as a password, and is shown only this once."
    : `Upload the plugin to each WordPress to upgrade it too.\nFor a new connection code: crier site code ${site.id} --project ${project.id}`;
  return {
    json: { projectId: project.id, region, ...first, pluginZip },
    text: `\nCrier is running in ${project.id}.\n\n${shown}\n\n${next}`,
  };
}
