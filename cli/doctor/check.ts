import { printable } from "../../terminal/print.ts";

export interface Check {
  name: string;
  /** `skipped` if it was not asked for, or cannot be judged until another is fixed. */
  status: "ok" | "failed" | "skipped";
  detail: string;
  /** Steps to try, most likely first. Those that begin with a program's name are commands. */
  mend?: string[];
}

export const passed = (name: string, detail: string): Check => ({ name, status: "ok", detail });

export const skipped = (name: string, detail: string): Check => ({
  name,
  status: "skipped",
  detail,
});

export function failed(name: string, detail: string, ...mend: string[]): Check {
  return { name, status: "failed", detail, mend };
}

export function hasFailed(checks: Check[]): boolean {
  return checks.some(({ status }) => status === "failed");
}

const MARKS = { ok: "✓", failed: "✗", skipped: "-" };

export function describeChecks(checks: Check[], indent = ""): string {
  const width = Math.max(...checks.map(({ name }) => name.length));
  const lines = checks.flatMap(({ name, status, detail, mend = [] }) => [
    `${MARKS[status]} ${name.padEnd(width)}  ${printable(detail)}`,
    ...mend.map((step) => `${" ".repeat(width + 6)}${step}`),
  ]);
  return lines.map((line) => indent + line).join("\n");
}
