import { messageOf } from "../../functions/src/platform/errors.ts";
import { connect } from "../api.ts";
import { type Check, failed, passed } from "../doctor/check.ts";
import { countByKey, readUsage } from "../doctor/stored.ts";
import { SECRET } from "../google/calls.ts";
import { type DeployedFunction, type Project, secretVersionsOf } from "../google/project.ts";
import type { Version } from "../google/secret-store.ts";
import type { Fields } from "../input.ts";
import { assertUsable, isUsable, knownPartOf, lostActiveKey, lostKeys } from "../secrets-value.ts";

/** Whether the secret's latest version is safe to deploy. Somebody may have stored it by hand. */
export async function checkSecret(
  project: Project,
  latest: Version | undefined,
  { functions, baseUrl }: { functions: DeployedFunction[]; baseUrl: string },
): Promise<Check> {
  const inUse = secretVersionsOf(functions);
  if (!latest && inUse.length === 0) return passed("secret", `There is no ${SECRET} yet.`);
  if (!latest)
    return failed(
      "secret",
      `The functions use ${SECRET}, but it has been deleted. New keys could not read what they have stored.`,
      `Store your copy of it: gcloud secrets create ${SECRET} --data-file=FILE --project=${project.id}`,
      "With no copy, store a new value from crier secrets that way. Every channel must then be connected again.",
    );

  const good = inUse.find((number) => number !== latest.number) ?? "VERSION";
  const refuse = (problem: string, ...more: string[]): Check =>
    failed(
      "secret",
      `Version ${latest.number} of ${SECRET} ${problem}`,
      `crier secrets restore ${good} --project ${project.id}`,
      ...more,
    );
  try {
    assertUsable(latest.value);
  } catch (error) {
    const afresh = `If nothing was ever stored with it: crier secrets | gcloud secrets versions add ${SECRET} --data-file=- --project=${project.id}`;
    return refuse(`cannot be used. ${messageOf(error)}`, ...(inUse.length === 0 ? [afresh] : []));
  }
  for (const number of inUse.filter((each) => each < latest.number)) {
    const [needed] = await neededKeys(await project.secret.read(number), latest.value, baseUrl);
    if (needed)
      return refuse(`lacks the encryption key ${needed}, which the deployment may still need.`);
  }
  return passed("secret", `Version ${latest.number} of ${SECRET} is sound.`);
}

/** The keys that are about to go, although something is or will be encrypted with them. */
async function neededKeys(deployed: Fields, next: Fields, baseUrl: string): Promise<string[]> {
  const active = lostActiveKey(deployed, next);
  if (active) return [active];
  const lost = lostKeys(deployed, next);
  if (lost.length === 0 || !isUsable(deployed)) return [];
  const { operatorKey } = knownPartOf(deployed);
  // If the service cannot say, any of them may be needed.
  const usage = await readUsage(connect({ baseUrl, key: operatorKey })).catch(() => undefined);
  return lost.filter((id) => !usage || countByKey(usage, id) > 0);
}
