import { parseArgs } from "node:util";
import { columns } from "./print.ts";
import { UsageError } from "./usage-error.ts";

interface Flag {
  help: string;
  /** What stands for its value in the help. A flag without one is a switch. */
  value?: string;
  /** A list may be given several times, or once with commas. */
  kind?: "number" | "list";
  /** The only values that it takes. */
  choices?: readonly string[];
  /** The lowest that a number may be. */
  min?: number;
  /** The API's name for it, so that a refusal can name the flag. */
  field?: string;
}

export type Flags = Record<string, Flag>;

type ValueOf<F extends Flag> = F extends { kind: "number" }
  ? number
  : F extends { kind: "list" }
    ? string[]
    : F extends { value: string }
      ? string
      : true;

export type Values<F extends Flags> = { [Name in keyof F]?: ValueOf<F[Name]> };

/** No error quotes a value: it may be a secret in the wrong place. */
export function parseFlags<F extends Flags>(
  args: string[],
  flags: F,
): { values: Values<F>; positionals: string[] } {
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, { value }]) => [
      name,
      { type: value ? ("string" as const) : ("boolean" as const) },
    ]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const values: Record<string, string | number | true | string[]> = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
    if (!flag) throw new UsageError(`${rawName}: is not a flag of this command.`);
    if (!flag.value && value !== undefined) throw new UsageError(`${rawName}: takes no value.`);
    if (flag.value && (value === undefined || (!inlineValue && value.startsWith("--"))))
      throw new UsageError(`${rawName}: needs a value, as in ${rawName} ${flag.value}.`);

    const earlier = values[name];
    if (value === undefined) values[name] = true;
    else if (flag.kind === "list")
      values[name] = [...(Array.isArray(earlier) ? earlier : []), ...itemsOf(value)];
    else if (flag.kind === "number") values[name] = wholeNumber(rawName, value, flag);
    else values[name] = chosen(rawName, value.trim(), flag);
  }
  return { values: values as Values<F>, positionals: positionals.map((each) => each.trim()) };
}

function itemsOf(list: string): string[] {
  return list.split(",").map((item) => item.trim());
}

function wholeNumber(name: string, text: string, { min = 0 }: Flag): number {
  if (/^\d{1,15}$/.test(text.trim()) && Number(text) >= min) return Number(text);
  throw new UsageError(`${name}: must be a whole number of ${min} or more.`);
}

function chosen(name: string, text: string, { choices }: Flag): string {
  if (!choices) return text;
  if (choices.includes(text.toLowerCase())) return text.toLowerCase();
  throw new UsageError(`${name}: must be one of ${choices.join(", ")}.`);
}

export function describeFlags(flags: Flags): string {
  const rows = Object.entries(flags).map(([name, { value = "", help }]) => [
    `--${name} ${value}`,
    help,
  ]);
  return columns(rows, "  ");
}

interface Script<F extends Flags> {
  /** What is typed before the flags. */
  command: string;
  flags: F;
  /** Ends its help. */
  notes?: string;
}

/** The flags of a command that takes nothing else. Undefined after `--help`, which prints its usage. */
export function readFlags<const F extends Flags>(
  { command, flags, notes }: Script<F>,
  args: string[] = process.argv.slice(2),
): Values<F> | undefined {
  const all = describeFlags({ ...flags, help: { help: "Show this" } });
  const usage = [`Usage: ${command} [options]`, all, notes].filter(Boolean).join("\n\n");
  if (args.includes("--help") || args.includes("-h")) return void console.log(usage);
  try {
    const { values, positionals } = parseFlags(args, flags);
    if (positionals.length > 0) throw new UsageError("This command takes only flags.");
    return values;
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${error.message}\n\n${usage}`) : error;
  }
}
