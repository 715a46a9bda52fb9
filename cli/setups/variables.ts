// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the file's own syntax is the subject here.
import type { Mistake, Tree } from "./tree.ts";

/** `${NAME}`, or `${NAME:-default}`. A second `$` before it makes it plain text. */
const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** YAML takes a chat's id for a number. Where one is meant, as for a port, the service reads it from text. */
const TEXT_FIELDS = ["config", "name"];

/** A tree as plain values, with the environment's variables filled in. */
export function plainOf({ line, value }: Tree, mistakes: Mistake[], isText = false): unknown {
  if (Array.isArray(value)) return value.map((each) => plainOf(each, mistakes, isText));
  if (value instanceof Map)
    return Object.fromEntries(
      [...value].map(([key, each]) => [
        key,
        plainOf(each, mistakes, isText || TEXT_FIELDS.includes(key)),
      ]),
    );
  if (typeof value === "number" && isText) return String(value);
  if (typeof value !== "string") return value;
  return value.replace(VARIABLE, (whole, isEscaped: string, name: string, fallback?: string) => {
    if (isEscaped) return whole.slice(1);
    const found = process.env[name] || fallback;
    if (found === undefined)
      mistakes.push({ line, message: `The environment has no ${name}. Set it, and apply again.` });
    return found ?? "";
  });
}

/** Text that reads back as itself. */
export function escaped(text: string): string {
  return text.replace(/\$(?=\{[A-Za-z_]\w*(?::-[^}]*)?\})/g, "$$$$");
}

/** Stands for a secret. While its variable is not set, the secret is blank, which keeps the stored one. */
export function placeholder(...words: string[]): string {
  const name = words
    .join("_")
    .replace(/([a-z])([A-Z])/g, "$1_$2")
    .replace(/[^A-Za-z\d]+/g, "_")
    .replace(/^_|_$/g, "")
    .replace(/^(?=\d)/, "_");
  return `\${${name.toUpperCase()}:-}`;
}
