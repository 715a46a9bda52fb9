import type { Flags, Values } from "../terminal/flags.ts";
import { note } from "../terminal/print.ts";
import { UsageError } from "../terminal/usage-error.ts";
import { findRunningStack } from "./running-stack.ts";

/** A deployment, and the key to call it with. */
export interface Target {
  baseUrl: string;
  key: string;
  /** The site that the operator key is to act on. */
  siteId?: string;
}

const ADDRESS_FLAGS = {
  // Not --url, which would be taken for a site's address and send the key there.
  "base-url": { value: "URL", help: "Where the functions are (default CRIER_URL)" },
  "data-dir": { value: "DIR", help: "Use the crier serve or crier dev that runs on this folder" },
} as const satisfies Flags;

export const AS_OPERATOR = {
  project: { value: "ID", help: "Get the address and the key from this Firebase project" },
  ...ADDRESS_FLAGS,
  key: {
    value: "KEY",
    help: "The operator key (default CRIER_OPERATOR_KEY, then CRIER_KEY)",
    field: "Authorization",
  },
} as const satisfies Flags;

export const AS_SITE = {
  ...ADDRESS_FLAGS,
  site: {
    value: "SITE",
    help: "With the operator key: the site, by its id or its address",
    field: "siteId",
  },
  key: { value: "KEY", help: "One of the site's keys (default CRIER_KEY)", field: "Authorization" },
} as const satisfies Flags;

export type TargetFlags = Values<typeof AS_SITE>;

export type OperatorFlags = Values<typeof AS_OPERATOR>;

export async function operatorTarget(flags: OperatorFlags): Promise<Target> {
  if (flags.project === undefined) return findTarget(flags, "operator");
  if (flags["data-dir"] !== undefined)
    throw new UsageError("Use --project or --data-dir, not both.");
  const found = await (await import("./google/reach.ts")).reachProject(flags.project);
  return findTarget({ "base-url": found.baseUrl, key: found.key, ...flags }, "operator");
}

export function findTarget(flags: TargetFlags, role: "operator" | "site"): Target {
  if (flags["base-url"] !== undefined && flags["data-dir"] !== undefined)
    throw new UsageError("Use --base-url or --data-dir, not both.");
  const url =
    flags["base-url"] ?? (flags["data-dir"] === undefined ? setting("CRIER_URL") : undefined);
  const stack = url === undefined ? findRunningStack(flags["data-dir"]) : undefined;
  if (stack) note(`Using the ${stack.isServer ? "server" : "local stack"} at ${stack.baseUrl}.`);

  const key =
    flags.key ??
    (role === "operator"
      ? (stack?.operatorKey ?? setting("CRIER_OPERATOR_KEY") ?? setting("CRIER_KEY"))
      : (setting("CRIER_KEY") ?? stack?.adminKey));
  if (!key) {
    throw new UsageError(
      role === "operator"
        ? "--key: is required. Give the operator key, or set CRIER_OPERATOR_KEY. With --project ID, it is read from Google."
        : "--key: is required. Give one of the site's keys, or set CRIER_KEY. With the operator key, add --site SITE.",
    );
  }
  return { baseUrl: stack?.baseUrl ?? parseBaseUrl(url ?? ""), key: parseKey(key) };
}

function setting(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}

function unquoted(text: string): string {
  return text.replace(/^(["'])(.*)\1$/, "$2").trim();
}

/** Takes the address of any one function too, which is what a deploy prints. */
export function parseBaseUrl(
  pasted: string,
  field = "--base-url or CRIER_URL",
  example = "https://us-central1-PROJECT.cloudfunctions.net",
): string {
  const text = unquoted(pasted);
  const isLocal = /^(\w+:\/\/)?(localhost|127\.0\.0\.1|\[::1\])(:\d+)?(\/|$)/i.test(text);
  const url = URL.parse(text.includes("://") ? text : `${isLocal ? "http" : "https"}://${text}`);
  const isPrivate = url?.protocol === "https:" || (url?.protocol === "http:" && isLocal);
  // A bare word is more likely a key or a project id than a host, and must not be looked up.
  if (!url || !isPrivate || url.username || !(isLocal || url.hostname.includes("."))) {
    throw new UsageError(`${field}: must be an https address, such as ${example}.`);
  }
  return url.origin + url.pathname.replace(/\/channels[A-Z].*|\/+$/, "");
}

// Checked here, because fetch's own complaint about a header quotes it.
function parseKey(pasted: string): string {
  const key = unquoted(pasted).replace(/^bearer\s+/i, "");
  if (/^[!-~]+$/.test(key)) return key;
  throw new UsageError("--key: has a space or a character that no key has. Copy it again.");
}
