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
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | false;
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
