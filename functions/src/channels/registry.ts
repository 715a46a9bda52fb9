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
  readonly #byId = new Map<string, Integration>();

  constructor(integrations: Integration[]) {
    for (const integration of integrations) {
      const { id } = integration.metadata;
      if (this.#byId.has(id)) throw new Error(`Two integrations have the id "${id}".`);
      assertMetadataMatchesMethods(integration);
      this.#byId.set(id, integration);
    }
  }

  all(): Integration[] {
    return [...this.#byId.values()];
  }

  find(id: string): Integration | undefined {
    return this.#byId.get(id);
  }
}

function assertMetadataMatchesMethods(integration: Integration): void {
  const { id } = integration.metadata;
  for (const [claim, isMade, methods] of CLAIMS) {
    for (const method of methods) {
      const hasMethod = typeof Reflect.get(integration, method) === "function";
      if (isMade(integration) && !hasMethod)
        throw new Error(`"${id}" has ${claim} but no ${method}().`);
      if (!isMade(integration) && hasMethod)
        throw new Error(`"${id}" has ${method}() but not ${claim}.`);
    }
  }
}

export function createRegistry(services: IntegrationServices): Registry {
  const entries: (Integration | IntegrationFactory)[] = Object.values(builtIn);
  return new Registry(
    entries.map((entry) => (typeof entry === "function" ? entry(services) : entry)),
  );
}

export const services: () => IntegrationServices = lazy(() => createServices(config()));

/** The built-in integrations. `store/integrations.ts` adds the approved apps. */
export const registry: () => Registry = lazy(() => createRegistry(services()));

export function integrationForApp(definition: AppDefinition): Integration {
  return app(services(), definition);
}
