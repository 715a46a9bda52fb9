import type { Integration } from "../shared/api.ts";

export type Config = Record<string, unknown>;

/** The part of JSON Schema that the catalogue uses. */
export interface Schema {
  type?: "string" | "integer" | "number" | "boolean" | "array" | "object";
  title?: string;
  description?: string;
  default?: unknown;
  enum?: string[];
  minimum?: number;
  maximum?: number;
  /** A secret. The service never sends it back, and a blank one keeps the old. */
  writeOnly?: boolean;
  /** The service can list its values. */
  hasChoices?: boolean;
  /** Whether a form folds it away, where the usual rule would be wrong. */
  isAdvanced?: boolean;
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | false;
}

export type Field = [name: string, schema: Schema];

function holdsSecret({ writeOnly, properties = {} }: Schema): boolean {
  return writeOnly === true || Object.values(properties).some(holdsSecret);
}

/** Tells the fields without which most owners cannot connect from those that can be folded away. */
export function essentialsOf({
  configSchema,
  authType,
  signInUnavailableReason,
}: Integration): (field: Field) => boolean {
  const { properties = {}, required = [] }: Schema = configSchema;
  const signsIn = authType === "oauth2" && !signInUnavailableReason;
  // Then one of the optional secrets is the way in, as with email's API key or SMTP server.
  const hasWayIn = signsIn || required.some((name) => holdsSecret(properties[name] ?? {}));
  return ([name, field]) =>
    field.isAdvanced === undefined
      ? required.includes(name) || field.hasChoices === true || (!hasWayIn && holdsSecret(field))
      : !field.isAdvanced;
}

export function isConfig(value: unknown): value is Config {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A list keeps its blank lines while it is being typed, and loses them here. */
export function withoutBlankLines(config: Config): Config {
  const tidy = (value: unknown): unknown => {
    if (isConfig(value)) return withoutBlankLines(value);
    return Array.isArray(value) ? value.filter((line) => String(line).trim() !== "") : value;
  };
  return Object.fromEntries(Object.entries(config).map(([name, value]) => [name, tidy(value)]));
}

/** The starting point of an edit. The service leaves out a map whose values are all secret. */
export function withBlankSecrets(config: Config, secretFields: string[]): Config {
  const result = structuredClone(config);
  for (const path of secretFields) {
    const [name = "", ...inner] = path.split(".");
    result[name] = inner.length > 0 ? { ...Object(result[name]), [inner.join(".")]: "" } : "";
  }
  return result;
}
