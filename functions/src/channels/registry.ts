import { config } from "../platform/config.ts";
import { lazy } from "../platform/lazy.ts";
import {
  type Integration,
  isAdaptableIntegration,
  isNotifiableIntegration,
  isOAuthIntegration,
  isPublishableIntegration,
  isWebhookIntegration,
} from "./contracts/Integration.ts";
import type { AppDefinition } from "./contracts/manifest.ts";
import type { IntegrationFactory, IntegrationServices } from "./contracts/services.ts";
import { app } from "./integrations/app/index.ts";
import * as builtIn from "./integrations/index.ts";
import { createServices } from "./services.ts";

/** Each claim that metadata can make, with the methods that it promises. */
const CLAIMS: [claim: string, isMade: (i: Integration) => boolean, methods: string[]][] = [
  ['capability "notify"', isNotifiableIntegration, ["notify"]],
  ['capability "adapt"', isAdaptableIntegration, ["adapt"]],
  ['capability "publish"', isPublishableIntegration, ["publish"]],
  ['authType "webhook"', isWebhookIntegration, ["validateTarget"]],
  [
    'authType "oauth2"',
    isOAuthIntegration,
    ["buildAuthorizeUrl", "handleCallback", "refreshTokens", "revoke"],
  ],
];

export class Registry {
  readonly #loaders = new Map<string, () => Promise<Integration>>();

  /** Those that are `given` are checked at once, and the others when they are first asked for. */
  constructor(given: Integration[], onDemand: Record<string, () => Promise<Integration>> = {}) {
    for (const [id, load] of Object.entries(onDemand))
      this.#add(id, async () => checked(await load(), id));
    for (const integration of given.map((each) => checked(each, each.metadata.id)))
      this.#add(integration.metadata.id, async () => integration);
  }

  ids(): string[] {
    return [...this.#loaders.keys()];
  }

  has(id: string): boolean {
    return this.#loaders.has(id);
  }

  all(): Promise<Integration[]> {
    return Promise.all([...this.#loaders.values()].map((load) => load()));
  }

  async find(id: string): Promise<Integration | undefined> {
    return this.#loaders.get(id)?.();
  }

  #add(id: string, load: () => Promise<Integration>): void {
    if (this.has(id)) throw new Error(`Two integrations have the id "${id}".`);
    this.#loaders.set(id, lazy(load));
  }
}

function checked(integration: Integration, id: string): Integration {
  if (integration.metadata.id !== id)
    throw new Error(`"${integration.metadata.id}" is registered as "${id}".`);
  for (const [claim, isMade, methods] of CLAIMS) {
    for (const method of methods) {
      const hasMethod = typeof Reflect.get(integration, method) === "function";
      if (isMade(integration) && !hasMethod)
        throw new Error(`"${id}" has ${claim} but no ${method}().`);
      if (!isMade(integration) && hasMethod)
        throw new Error(`"${id}" has ${method}() but not ${claim}.`);
    }
  }
  return integration;
}

/** A channel that `integrations/index.ts` exports by name is registered too, and always loaded. */
export function createRegistry(services: IntegrationServices): Registry {
  const { default: modules, ...named } = builtIn;
  const make = (entry: Integration | IntegrationFactory): Integration =>
    typeof entry === "function" ? entry(services) : entry;
  const onDemand = Object.entries(modules).map(([id, load]) => [
    id,
    async () => make((await load()).default),
  ]);
  return new Registry(
    Object.values<Integration | IntegrationFactory>(named).map(make),
    Object.fromEntries(onDemand),
  );
}

export const services: () => IntegrationServices = lazy(() => createServices(config()));

/** The built-in integrations. `store/integrations.ts` adds the approved apps. */
export const registry: () => Registry = lazy(() => createRegistry(services()));

export function integrationForApp(definition: AppDefinition): Integration {
  return app(services(), definition);
}
