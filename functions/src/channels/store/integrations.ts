import { CrierError } from "../../platform/errors.ts";
import { read, readAll } from "../../platform/firestore.ts";
import { log } from "../../platform/log.ts";
import type { Integration } from "../contracts/Integration.ts";
import { Manifest } from "../contracts/manifest.ts";
import { integrationForApp, registry } from "../registry.ts";
import { type App, apps, definitionOf, termsOf } from "./apps.ts";

/** A built-in integration, which costs nothing, or else an approved app, which costs a read. */
export async function findIntegration(id: string): Promise<Integration | undefined> {
  const slug = Manifest.shape.slug.safeParse(id).data;
  return (
    registry().find(id.toLowerCase()) ??
    (slug ? fromApp((await read(apps().doc(slug)))?.data) : undefined)
  );
}

export async function getIntegration(id: string): Promise<Integration> {
  const integration = await findIntegration(id);
  if (integration) return integration;
  const known = registry()
    .all()
    .map(({ metadata }) => metadata.id);
  throw new CrierError(
    "unknown_integration",
    `integrationId: is not in the catalogue. Use one of ${known.join(", ")}, or an approved app's slug.`,
  );
}

/** The integrations of these connections by id, each looked up once. */
export async function integrationsOf(
  connections: { integrationId: string }[],
): Promise<Map<string, Integration | undefined>> {
  const ids = [...new Set(connections.map(({ integrationId }) => integrationId))];
  return new Map(
    await Promise.all(ids.map(async (id) => [id, await findIntegration(id)] as const)),
  );
}

export async function allIntegrations(): Promise<Integration[]> {
  const fromApps = await Promise.all((await readAll(apps())).map(({ data }) => fromApp(data)));
  return [...registry().all(), ...fromApps.filter((each) => each !== undefined)];
}

async function fromApp(app: App | undefined): Promise<Integration | undefined> {
  if (!app?.approved) return undefined;
  const { manifest } = app.approved;
  // One app's fault must not fail the catalogue, or a site's other channels.
  const definition = await definitionOf(app.approved).catch((error: unknown) => {
    log.error(`Could not decrypt the secrets of the app ${app.slug}`, error);
    return { manifest, terms: termsOf(manifest) };
  });
  return integrationForApp(definition);
}
