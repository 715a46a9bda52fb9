import type { Command } from "../command.ts";
import { applyCommand, siteExportCommand } from "./apply.ts";
import { archiveCommands } from "./archive.ts";
import { attentionCommand } from "./attention.ts";
import { backupCommands } from "./backup.ts";
import { bulkReplayCommand } from "./bulk-replay.ts";
import { connectionCommands } from "./connections.ts";
import { consoleCommands, siteUpkeepCommands } from "./console.ts";
import { deliveryCommands } from "./deliveries.ts";
import { deployCommand } from "./deploy.ts";
import { doctorCommand } from "./doctor.ts";
import { keysChangeCommand } from "./keys-change.ts";
import { pausingCommands } from "./pausing.ts";
import { reportCommands } from "./reports.ts";
import { rotateCommand } from "./rotate.ts";
import { secretsCommands } from "./secrets.ts";
import { secretsRestoreCommand } from "./secrets-restore.ts";
import { secretsSetCommand } from "./secrets-set.ts";
import { sendCommand } from "./send.ts";
import { serveCommand } from "./serve.ts";
import { shareCommands } from "./shares.ts";
import { siteCommands } from "./site.ts";
import { siteKeyCommands } from "./site-keys.ts";
import { sourceCommands } from "./sources.ts";
import { verifyCommand } from "./verify.ts";

/** In the order of the help. A name comes before any longer name that begins with it. */
export const COMMANDS: Command[] = [
  serveCommand,
  deployCommand,
  doctorCommand,
  ...consoleCommands,
  ...backupCommands,
  ...secretsCommands,
  secretsSetCommand,
  secretsRestoreCommand,
  keysChangeCommand,
  rotateCommand,
  ...siteCommands,
  ...siteUpkeepCommands,
  ...siteKeyCommands,
  siteExportCommand,
  applyCommand,
  ...connectionCommands,
  verifyCommand,
  ...pausingCommands,
  bulkReplayCommand,
  ...sourceCommands,
  sendCommand,
  attentionCommand,
  ...deliveryCommands,
  ...shareCommands,
  ...archiveCommands,
  ...reportCommands,
];
