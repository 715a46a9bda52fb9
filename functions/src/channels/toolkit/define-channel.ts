import type { z } from "zod";
import type {
  DigestIntegration,
  EditableIntegration,
  MeasurableIntegration,
  RemovableIntegration,
} from "../contracts/after.ts";
import type { ChargingIntegration } from "../contracts/charges.ts";
import type { RevocableIntegration, TokenIntegration } from "../contracts/grants.ts";
import type {
  AdaptableIntegration,
  ConnectionRecord,
  Integration,
  IntegrationAuthType,
  IntegrationCapability,
  IntegrationMetadata,
  NotifiableIntegration,
  OAuthIntegration,
  PicturedIntegration,
  PublishableIntegration,
  WebhookIntegration,
} from "../contracts/Integration.ts";
import type { OperatorAppIntegration } from "../contracts/operator-apps.ts";
import type { ReportingIntegration } from "../contracts/receipts.ts";
import type {
  FullPostIntegration,
  GalleryIntegration,
  ThreadingIntegration,
  VideoIntegration,
} from "../contracts/rich.ts";
import type { IntegrationFactory, IntegrationServices } from "../contracts/services.ts";
import { parseConfig } from "./config.ts";

type Optional = NotifiableIntegration &
  AdaptableIntegration &
  PublishableIntegration &
  WebhookIntegration &
  OAuthIntegration &
  OperatorAppIntegration &
  TokenIntegration &
  RevocableIntegration &
  ReportingIntegration &
  PicturedIntegration &
  EditableIntegration &
  RemovableIntegration &
  MeasurableIntegration &
  ChargingIntegration &
  GalleryIntegration &
  VideoIntegration &
  ThreadingIntegration &
  FullPostIntegration &
  DigestIntegration;

/** A health check, and whichever other members of the contracts the channel has. */
export type Abilities = Pick<Integration, "healthCheck"> &
  Partial<Omit<Optional, "metadata" | "configSchema">>;

/** What the catalogue says of a channel. `sku` and `authType` are needed only where the usual ones are wrong. */
export type Description = Omit<IntegrationMetadata, "capabilities" | "sku" | "authType"> &
  Partial<Pick<IntegrationMetadata, "sku" | "authType">>;

export interface Tools<Config> extends IntegrationServices {
  /** A connection's whole config, secrets included. Do not change it. */
  configOf(connection: Pick<ConnectionRecord, "config" | "secrets">): Config;
}

interface Definition<Schema extends z.ZodObject> extends Description {
  /** Drives validation, encryption, the form and the docs. */
  config: Schema;
  create(tools: Tools<z.output<Schema>>): Abilities;
}

const CAPABILITIES: IntegrationCapability[] = ["notify", "adapt", "publish"];

/** A channel whose capabilities and way of connecting follow from the methods that it has. */
export function defineChannel<Schema extends z.ZodObject>({
  config,
  create,
  ...description
}: Definition<Schema>): IntegrationFactory {
  return (services) => {
    const configOf: Tools<z.output<Schema>>["configOf"] = (connection) =>
      parseConfig(config, connection);
    const abilities = create({ ...services, configOf });
    const metadata: IntegrationMetadata = {
      sku: abilities.publish ? "channels" : "free",
      capabilities: CAPABILITIES.filter((capability) => capability in abilities),
      authType: authTypeOf(abilities),
      ...description,
    };
    return { ...abilities, metadata, configSchema: config };
  };
}

function authTypeOf({ handleCallback, validateTarget }: Abilities): IntegrationAuthType {
  if (handleCallback) return "oauth2";
  return validateTarget ? "webhook" : "apikey";
}
