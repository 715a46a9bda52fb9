import { existsSync, unwatchFile, watchFile } from "node:fs";
import { readConfig } from "../../functions/src/platform/config.ts";
import { messageOf } from "../../functions/src/platform/errors.ts";
import { getAt } from "../../functions/src/platform/json.ts";
import { lazy } from "../../functions/src/platform/lazy.ts";
import type { LogEntry } from "../../functions/src/platform/runtime.ts";
import { details } from "../../terminal/print.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import type { Result } from "../command.ts";
import { type FirstSite, provideFirstSite, providePlugin } from "../deploy/first-site.ts";
import { assertUsable, firstSecrets, knownPartOf } from "../secrets-value.ts";
import { environmentWith, loadService } from "./build.ts";
import { Folder } from "./folder.ts";
import { monitoring } from "./monitoring.ts";

export interface Serving {
  dataDir: string;
  publicUrl?: string;
  host: string;
  port: number;
  allowedHosts: string[];
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];
const WATCH_EVERY_MS = 500;

/** Resolves once the server is ready. It then runs until a signal comes. */
export async function serve({
  dataDir,
  publicUrl,
  host,
  port,
  allowedHosts,
}: Serving): Promise<Result> {
  const folder = new Folder(dataDir);
  const lock = folder.lock();
  const isFirstRun = !folder.hasSecrets;
  if (isFirstRun && existsSync(folder.database))
    throw new UsageError(
      `--data-dir: has a database and no secrets.json, without which its credentials cannot be read. Put that back, or restore a backup into a new folder.`,
    );
  let secrets = isFirstRun ? firstSecrets() : folder.readSecrets();
  assertUsable(secrets);
  const env = environmentWith(secrets, { CRIER_BASE_URL: publicUrl });
  readConfig(env);
  if (isFirstRun) folder.writeSecrets(secrets);

  const operatorKey = (): string => knownPartOf(secrets).operatorKey;
  const { observe, routes } = monitoring({
    server: () => server,
    database: folder.database,
    operatorKey,
  });
  // A log on a full disk must not end the process.
  process.stderr.on("error", () => undefined);
  function writeLog(entry: LogEntry): void {
    observe(entry);
    process.stderr.write(`${JSON.stringify({ time: new Date().toISOString(), ...entry })}\n`);
  }

  const [{ startServer }, pluginZip] = await Promise.all([loadService(), providePlugin()]);
  const place = { file: folder.database, dataDir: folder.path, host, port };
  const server = await startServer({ ...place, env, writeLog, allowedHosts, routes }).catch(
    (error: unknown) => {
      if (getAt(error, "syscall") !== "listen") throw error;
      throw new UsageError(
        `--port: cannot listen on ${host}:${port} (${getAt(error, "code")}). Choose another.`,
      );
    },
  );

  watchFile(folder.secretsFile, { interval: WATCH_EVERY_MS }, () => {
    try {
      const changed = folder.readSecrets();
      assertUsable(changed);
      secrets = changed;
      env.CRIER_SECRETS = JSON.stringify(changed);
      writeLog({ severity: "INFO", message: "Secrets reloaded" });
    } catch (error) {
      writeLog({ severity: "ERROR", message: "Kept the earlier secrets", error: messageOf(error) });
    }
  });
  const close = lazy(async () => {
    writeLog({ severity: "INFO", message: "Stopping", ...server.jobs() });
    unwatchFile(folder.secretsFile);
    await server.stop();
    lock[Symbol.dispose]();
  });
  for (const signal of SIGNALS) process.on(signal, () => close().then(() => process.exit()));

  const { listenUrl } = server;
  async function welcome(): Promise<FirstSite> {
    folder.announce(listenUrl);
    return provideFirstSite({ baseUrl: listenUrl, key: operatorKey() }, {});
  }
  const { baseUrl, site, connectionCode } = await welcome().catch(async (error: unknown) => {
    await close();
    throw error;
  });
  const shown = details({
    "Listening on": listenUrl,
    Address: baseUrl,
    Console: `${baseUrl}/channelsApi/console/`,
    "To sign in": `crier console --data-dir ${folder.path}`,
    "First site": `${site.name} (${site.id})`,
    "WordPress plugin": pluginZip,
    "Connection code": connectionCode,
  });
  const next = connectionCode
    ? "In WordPress, upload the plugin under Plugins, activate it, and paste in the connection code.\nThe code is as secret as a password, and is shown only this once."
    : `For a new connection code: crier site code ${site.id} --data-dir ${folder.path}`;
  return {
    json: {
      listenUrl,
      ...((isFirstRun || connectionCode) && { operatorKey: operatorKey() }),
      connectionCode,
      pluginZip,
    },
    text: `Crier is running.\n\n${shown}\n\n${next}`,
    isOneLine: true,
  };
}
