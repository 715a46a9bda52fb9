import { type Command, command } from "../command.ts";
import { describeProgress, isFinished, reencrypt } from "../rotation.ts";
import { locate } from "../survey.ts";
import { AS_OPERATOR, operatorTarget } from "../target.ts";

const NOT_YET = 2;

export const rotateCommand: Command = command(
  {
    name: "keys rotate",
    summary: "Encrypt everything with the active key, and say when old keys may go",
    flags: {
      wait: { help: "Stay until the old keys may go" },
      "page-size": {
        value: "N",
        kind: "number",
        help: "Documents in one call (default 100)",
        field: "limit",
      },
      ...AS_OPERATOR,
    },
    notes: `It is safe under live traffic. If it is stopped, run it again and it goes on from there.
It exits with 0 when the old keys may go, and with ${NOT_YET} when it must be run again later.`,
  },
  async (flags) => {
    const target = await locate(await operatorTarget(flags));
    const progress = await reencrypt(target, { wait: flags.wait, pageSize: flags["page-size"] });
    const exitCode = progress.unreadableCount > 0 ? 1 : isFinished(progress) ? 0 : NOT_YET;
    return { json: progress, text: describeProgress(progress), exitCode };
  },
);
