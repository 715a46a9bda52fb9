import { UsageError } from "../../emulator/usage-error.ts";
import { readConfig } from "../../functions/src/platform/config.ts";
import { unpasted } from "../../functions/src/platform/pasted.ts";
import { ask, askSecret, hasTerminal } from "../../terminal/ask.ts";
import type { Flags, Values } from "../../terminal/flags.ts";
import { details, note } from "../../terminal/print.ts";
import { type Command, command } from "../command.ts";
import { runDoctor } from "../deploy/function-steps.ts";
import { assertDeployed, carryOut, look, PLAN_FLAGS, reporting } from "../deploy/plan.ts";
import { beforeSecretChange, changeSecret } from "../deploy/secret-steps.ts";
import { hasFailed } from "../doctor/check.ts";
import { examinationOf } from "../doctor/examine.ts";
import { withProject } from "../google/project.ts";
import { type Fields, readStdin } from "../input.ts";
import type { Registration } from "../operator-apps.ts";
import { firstSecrets, withOAuthApp } from "../secrets-value.ts";

/** The secrets that are not OAuth apps. */
const OTHERS: Record<string, string> = {
  openai: "the OpenAI key",
  "operator-key": "a new operator key",
};

const FLAGS = {
  ...PLAN_FLAGS,
  "client-id": {
    value: "ID",
    help: "The OAuth app's client id. It is asked for if you leave it out",
  },
  "config-id": {
    value: "ID",
    help: "The configuration of an app that uses Facebook Login for Business",
  },
  remove: { help: "Take the app or the key out" },
} as const satisfies Flags;

export const secretsSetCommand: Command = command(
  {
    name: "secrets set",
    summary: "Add an OAuth app or the OpenAI key to a deployment",
    args: ["NAME"],
    flags: FLAGS,
    notes: `NAME is openai, or an app such as x, linkedin or facebook. For an app, it first prints what to register
at the provider. The secret is asked for on a terminal, and otherwise read from stdin. The NAME
operator-key replaces that key with a new one. Example:

  crier secrets set x --project my-project`,
  },
  (flags, typed) =>
    withProject(flags.project, async (project) => {
      const name = typed.toLowerCase();
      // This loads every channel, which no other command needs.
      const { registrationsAt } = await import("../operator-apps.ts");
      const names = [...Object.keys(OTHERS), ...(await registrationsAt("")).keys()];
      // An app under a mistaken name must be removable too.
      if (!names.includes(name) && !flags.remove)
        throw new UsageError(`NAME: must be one of ${names.join(", ")}.`);

      const findings = await look(project, flags);
      assertDeployed(findings);
      const { deployment, checks } = findings;
      const { baseUrl } = readConfig({ ...deployment.settings, GCLOUD_PROJECT: project.id });
      const registration = flags.remove ? undefined : (await registrationsAt(baseUrl)).get(name);
      if (registration) note(`\n${describe(registration)}\n`);

      const willRun = !flags["dry-run"] && !hasFailed(checks);
      const edit = willRun ? await editFor(name, flags) : (present: Fields) => present;
      const what = OTHERS[name] ?? `the OAuth app ${name}`;
      const steps = [
        ...beforeSecretChange(deployment),
        ...changeSecret(deployment, `${flags.remove ? "Remove" : "Store"} ${what}`, edit),
      ];
      const text = `\n${flags.remove ? "Removed" : "Crier now uses"} ${what}.`;
      const doctor = runDoctor(deployment, await examinationOf(flags));
      const result = await carryOut(
        findings,
        steps,
        flags,
        reporting(doctor, { json: { name }, text }),
      );
      return { ...result, json: { ...Object(result.json), registration } };
    }),
);

async function editFor(
  name: string,
  flags: Values<typeof FLAGS>,
): Promise<(present: Fields) => Fields> {
  if (name === "operator-key") {
    if (flags.remove)
      throw new UsageError("--remove: cannot take out the operator key, which is required.");
    const { operatorKey } = firstSecrets();
    return (present) => ({ ...present, operatorKey });
  }
  if (name === "openai") {
    const openAiApiKey = flags.remove ? undefined : await readSecret("The OpenAI key");
    return ({ openAiApiKey: _, ...others }) => ({
      ...others,
      ...(openAiApiKey && { openAiApiKey }),
    });
  }
  if (flags.remove) return (present) => withOAuthApp(present, name, undefined);

  const clientId = unpasted(
    flags["client-id"] ?? (hasTerminal() ? await ask("The app's client id") : ""),
  );
  if (!clientId)
    throw new UsageError(
      "--client-id: is required. Give the id that the provider shows for the app.",
    );
  const configId = unpasted(flags["config-id"] ?? "");
  const app = {
    clientId,
    clientSecret: await readSecret("The app's client secret"),
    ...(configId && { configId }),
  };
  return (present) => withOAuthApp(present, name, app);
}

async function readSecret(label: string): Promise<string> {
  const secret = unpasted(hasTerminal() ? await askSecret(label) : String(await readStdin()));
  if (/^[!-~]+$/.test(secret)) return secret;
  const problem = secret
    ? "has a space or a character that no secret has. Copy it again"
    : "is empty. Type it, or pipe it in";
  throw new UsageError(`${label}: ${problem}.`);
}

function describe({ redirectUri, scopes, channels, callbacks }: Registration): string {
  const fields = details({
    "Redirect URI": redirectUri,
    Scopes: scopes.join(" ") || "This provider has none.",
    "Deauthorize callback": callbacks?.deauthorize,
    "Data deletion callback": callbacks?.dataDeletion,
  });
  return `Register the app for ${channels.join(" and ")} with these:\n\n${fields}`;
}
