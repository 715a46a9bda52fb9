import { LISTED, syntaxOf } from "../cli/help.ts";
import { generatedPage, table } from "./markdown.ts";

export function commandsPage(): string {
  const rows = LISTED.map((each) => [`\`crier ${syntaxOf(each)}\``, each.summary]);
  return generatedPage("Commands", "the command's own help", [
    "Add `--help` to a command for its flags. [The `crier` command](cli.md) says how to install it and give it a key.",
    table(["Command", "Does"], rows),
  ]);
}
