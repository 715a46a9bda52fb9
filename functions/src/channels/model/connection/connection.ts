import { clock } from "../../../platform/clock.ts";
import type { StoredDocument } from "../../../platform/format.ts";
import { derivedId } from "../../../platform/ids.ts";
import type { JsonObject } from "../../../platform/json.ts";
import { redactor } from "../../../platform/redact.ts";
import { DAY, MINUTE } from "../../../platform/time.ts";
import type {
  Choice,
  ConnectionRecord,
  HealthStatus,
  Integration,
  OAuthTokens,
} from "../../contracts/Integration.ts";
import type { Lock } from "../lock.ts";
import type { Site } from "../site/site.ts";
import type { Settings } from "./settings.ts";

export interface Connection extends StoredDocument {
  id: string;
  siteId: string;
  integrationId: string;
  name: string;
  config: JsonObject;
  settings: Settings;
  /** `Credentials`, encrypted. */
  sealed: string;
  /** The config fields that are inside `sealed`, so that a form can show them as set. */
  secretFields: string[];
  facts: JsonObject;
  acceptedTerms?: string;
  account?: OAuthTokens["account"];
  /** The account's choices that its config names. Absent until the account has listed them. */
  chosen?: Choice[];
  /** When access ends, if Crier cannot renew it. */
  expiresAt?: number;
  /** When the sweep should look at the tokens. */
  dueAt?: number;
  /** When its daily health check is. */
  checkAt?: number;
  /** The lock under which one worker at a time renews the tokens. */
  renewal?: Lock;
  /** The current pause, or the last. */
  pause?: {
    from: number;
    to?: number;
    /** Pausing again stops what a person has asked to send meanwhile. */
    repeatedAt?: number;
  };
  fault?: Fault;
  /** When the owner last resumed it and chose to discard what waited. */
  discardedAt?: number;
  /** A keyed fingerprint of its addresses, by which one that is saved twice is found. */
  target?: string;
  /** While a revocation has taken the tokens that say where it leads: the fingerprints of those addresses. */
  lastAddresses?: string[];
  /** The connections that led to its target before it did. */
  predecessors?: Predecessor[];
  /** `isAlerted`: the daily check has told the owner of this fault. */
  health?: Omit<HealthStatus, "facts"> & { checkedAt: number; isAlerted?: true };
  createdAt: number;
}

export interface Fault {
  /** `failing` means that nothing has got through for days. */
  kind: "gone" | "credentials" | "failing";
  message: string;
  at: number;
  /** The post that met it, whose words the provider's message may quote. */
  postId?: string;
}

/** Another connection whose shares count as this one's own. */
export interface Predecessor {
  id: string;
  /** When it stopped leading to the target. Absent while it still does. */
  until?: number;
  /** It went nowhere else, so even a share from after `until` was for this target. */
  isDeleted?: boolean;
  /** It had only some of the recipients. */
  isPartial?: boolean;
}

export interface Credentials {
  secrets: Record<string, string>;
  tokens?: OAuthTokens;
  signing?: { secret: string; retiring?: { secret: string; until: number } };
}

export const CONNECTION_STATUSES = ["active", "paused", "needs_reconnect", "disabled"] as const;

export function statusOf({ pause, fault }: Connection): (typeof CONNECTION_STATUSES)[number] {
  if (pause && pause.to === undefined) return "paused";
  if (!fault) return "active";
  return fault.kind === "credentials" ? "needs_reconnect" : "disabled";
}

/** Why nothing may be sent to an app that has changed its address or what it asks for. */
export function missingConsent(
  { acceptedTerms }: Connection,
  { terms, metadata }: Integration,
): string | undefined {
  return acceptedTerms === terms
    ? undefined
    : `${metadata.name} has changed its address or what it receives. Review it and consent again.`;
}

export function backInService(connection: Connection): Connection {
  // Whatever breaks next is a new fault, of which the owner has not heard.
  const health = connection.health?.isAlerted ? undefined : connection.health;
  return { ...connection, health, fault: undefined };
}

export function toRecord(
  site: Site,
  connection: Connection,
  { secrets, tokens, signing }: Credentials,
): ConnectionRecord {
  const { id, siteId, integrationId, name, config, facts } = connection;
  const retiring =
    signing?.retiring && signing.retiring.until > clock.now() ? [signing.retiring.secret] : [];
  const signingSecrets = signing && [signing.secret, ...retiring];
  return {
    id,
    siteId,
    siteUrl: site.url,
    siteLocale: site.locale,
    integrationId,
    name,
    config,
    secrets,
    tokens,
    signingSecrets,
    facts,
  };
}

export function redactorFor(...all: Credentials[]): (text: string) => string {
  const secretsOf = ({ secrets, tokens, signing }: Credentials): (string | undefined)[] => [
    ...Object.values(secrets),
    ...[tokens?.accessToken, tokens?.refreshToken, signing?.secret, signing?.retiring?.secret],
    ...(tokens?.places ?? []).map(({ accessToken }) => accessToken),
  ];
  return redactor(all.flatMap(secretsOf));
}

/** Each connection has a minute of the day of its own, so that the checks are spread over it. */
export function nextCheckAt(id: string, after: number): number {
  const slot = (Number.parseInt(derivedId(id).slice(0, 8), 16) % 1440) * MINUTE;
  return after + DAY - ((after - slot) % DAY);
}

export function wantsChecks({ settings }: Connection): boolean {
  return settings.dailyCheck !== false;
}

/** A connection that is saved has just been checked, so its first check is in the second half of its first day. */
export function withCheckPlanned(connection: Connection, now: number): Connection {
  const first = Math.floor((nextCheckAt(connection.id, now) + now + DAY) / 2);
  return {
    ...connection,
    checkAt: wantsChecks(connection) ? (connection.checkAt ?? first) : undefined,
  };
}

/** Where a delivery is bound. */
export interface Destination {
  site: Site;
  connection: Connection;
  integration: Integration;
}
