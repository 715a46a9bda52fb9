import { Command as Program } from "commander";
import { columns } from "../terminal/print.ts";
import type { Command } from "./command.ts";
import { COMMANDS } from "./commands/all.ts";

type Listed = Pick<Command, "name" | "args" | "summary">;

const DEV: Listed = { name: "dev", summary: "Run Crier on this machine, with sandbox channels" };

export const LISTED: Listed[] = [DEV, ...COMMANDS];

const NOTES = `Every command takes --help and --json. The address comes from CRIER_URL, and keys from CRIER_KEY and
CRIER_OPERATOR_KEY. The operator's commands can get both from Google, with --project ID. With no
address, commands use the crier dev that was started in this folder. A SITE is a site's id or address.`;

/** Lists a family of commands, or all of them if it is empty. */
export function overview(family: Command[]): string {
  const program = new Program("crier")
    .usage("COMMAND [options]")
    .option("--version", "Print the version")
    .helpOption("-h, --help", "Show this")
    .helpCommand(false)
    .configureHelp({ subcommandTerm: (each) => each.name() });
  for (const each of family.length > 0 ? family : LISTED)
    program.addCommand(new Program(syntaxOf(each)).summary(each.summary));
  return `${program.helpInformation()}\n${NOTES}`;
}

/** The commands whose names begin with this one's, for the end of its help. */
export function commandsBelow({ name }: Command): string | undefined {
  const rows = COMMANDS.filter((each) => each.name.startsWith(`${name} `)).map((each) => [
    syntaxOf(each),
    each.summary,
  ]);
  return rows.length > 0 ? `More commands:\n${columns(rows, "  ")}` : undefined;
}

export function syntaxOf({ name, args = [] }: Listed): string {
  return [name, ...args].join(" ");
}
