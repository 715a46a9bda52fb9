// Bluesky's own data server and directory, on loopback. With no app view or relay set, they call nobody.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { envToCfg, envToSecrets, PDS } from "@atproto/pds";
import { Database, PlcServer } from "@did-plc/server";
import { LOOPBACK } from "../../emulator/listen.ts";

/** What it calls itself. The sandbox passes requests for this name on to it. */
export const HOSTNAME = "pds.example.org";

/** Both would listen on every interface. */
async function startOnLoopback(service) {
  service.app.listen = () => createServer(service.app).listen(0, LOOPBACK);
  const server = await service.start();
  if (!server.listening) await once(server, "listening");
  return `http://${LOOPBACK}:${server.address().port}`;
}

export async function startBluesky(dataDirectory) {
  const directory = PlcServer.create({ db: Database.mock() });
  const env = {
    hostname: HOSTNAME,
    devMode: true,
    enableDidDocWithSession: true,
    inviteRequired: false,
    didPlcUrl: await startOnLoopback(directory),
    crawlers: [],
    serviceHandleDomains: [".test"],
    dataDirectory,
    blobstoreDiskLocation: join(dataDirectory, "blobs"),
    adminPassword: randomBytes(16).toString("hex"),
    jwtSecret: randomBytes(16).toString("hex"),
    plcRotationKeyK256PrivateKeyHex: randomBytes(32).toString("hex"),
  };
  const pds = await PDS.create(envToCfg(env), envToSecrets(env));
  return {
    url: await startOnLoopback(pds),
    stop: () => Promise.all([pds.destroy(), directory.destroy()]),
  };
}
