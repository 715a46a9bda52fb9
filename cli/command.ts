import { CrierApiError } from "../client/index.ts";
import { messageOf } from "../functions/src/platform/errors.ts";
import { type Flags, parseFlags, type Values } from "../terminal/flags.ts";
import { UsageError } from "../terminal/usage-error.ts";

export interface Result {
  /** Printed with `--json`. */
  json: unknown;
  text: string;
  exitCode?: number;
}

interface Description<F extends Flags, Args extends readonly string[]> {
  /** Its words, such as `site keys add`. */
  name: string;
  summary: string;
  /** What follows the name. One in square brackets may be left out. */
  args?: Args;
  flags: F;
  /** Ends its help. */
  notes?: string;
}

export interface Command extends Description<Flags, readonly string[]> {
  run(args: string[]): Promise<Result>;
}

type Given<Args> = {
  [N in keyof Args]: Args[N] extends `[${string}` ? string | undefined : string;
};

const COMMON_FLAGS = {
  json: { help: "Print JSON" },
  help: { help: "Show this" },
} satisfies Flags;

/** One description gives a command its parsing, its help and the types of its input. */
export function command<const F extends Flags, const Args extends readonly string[] = []>(
  description: Description<F, Args>,
  handle: (flags: Values<F>, ...args: Given<Args>) => Promise<Result>,
): Command {
  const { name, args: wanted = [] } = description;
  const flags = { ...description.flags, ...COMMON_FLAGS };

  function parse(args: string[]): [Values<F>, ...Given<Args>] {
    try {
      const { values, positionals } = parseFlags<F>(args, flags);
      const missing = wanted.find((arg, place) => !arg.startsWith("[") && !positionals[place]);
      if (missing) throw new UsageError(`${missing}: is required.`);
      if (positionals.length > wanted.length)
        throw new UsageError("There are too many words. Check the command, and quote any spaces.");
      return [values, ...(positionals as unknown as Given<Args>)];
    } catch (error) {
      throw new UsageError(`${messageOf(error)} See crier ${name} --help.`);
    }
  }

  const run: Command["run"] = (args) =>
    handle(...parse(args)).catch((error: unknown) => {
      if (!(error instanceof CrierApiError)) throw error;
      throw new CrierApiError({ ...error.problem, detail: namingFlags(error.message, flags) });
    });
  return { ...description, flags, run };
}

/** "post.url: is required." becomes "post.url (--link): is required." */
function namingFlags(detail: string, flags: Flags): string {
  return detail.replace(/(?<=^|\. )[\w.]+(?=: )/g, (field) => {
    const name = Object.keys(flags).find((each) => flags[each]?.field === field);
    return name ? `${field} (--${name})` : field;
  });
}

export function assertConfirmed(yes: boolean | undefined, consequence: string): void {
  if (!yes) throw new UsageError(`--yes: is required, since ${consequence}.`);
}
