import { describeFlags } from "../terminal/flags.ts";
import { columns } from "../terminal/print.ts";
import type { Command } from "./command.ts";
import { COMMANDS } from "./commands/all.ts";

const DEV = ["dev", "Run Crier on this machine, with sandbox channels"];

/** Lists a family of commands, or all of them if it is empty. */
export function overview(family: Command[]): string {
  const rows = family.length > 0 ? family.map(rowOf) : [DEV, ...COMMANDS.map(rowOf)];
  return `Usage: crier COMMAND [options]

${columns(rows, "  ")}

Every command takes --help and --json. The address comes from CRIER_URL, and keys from CRIER_KEY and
CRIER_OPERATOR_KEY. The operator's commands can get both from Google, with --project ID. With no
address, commands use the crier dev that was started in this folder.`;
}

export function helpFor(command: Command, family: Command[]): string {
  const below = family.filter(({ name }) => name.startsWith(`${command.name} `));
  const paragraphs = [
    `Usage: crier ${syntaxOf(command)} [options]`,
    `${command.summary}.`,
    describeFlags(command.flags),
    command.notes,
    below.length > 0 && `More commands:\n\n${columns(below.map(rowOf), "  ")}`,
  ];
  return paragraphs.filter(Boolean).join("\n\n");
}

function syntaxOf({ name, args = [] }: Command): string {
  return [name, ...args].join(" ");
}

function rowOf(command: Command): string[] {
  return [syntaxOf(command), command.summary];
}
