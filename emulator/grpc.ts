import { readFileSync } from "node:fs";
import { findPackageJSON } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import {
  Server,
  ServerCredentials,
  type ServiceDefinition,
  type UntypedServiceImplementation,
} from "@grpc/grpc-js";
import { fromJSON, type PackageDefinition } from "@grpc/proto-loader";
import { LOOPBACK } from "./listen.ts";
import { remembering } from "./remembering.ts";

/** Firestore's limit. */
export const MAX_REQUEST_BYTES: number = 10 * 1024 * 1024;

export interface GrpcService {
  port: number;
  handlers: UntypedServiceImplementation;
  stop(): void;
}

const definitionsOf = remembering((clientPackage): PackageDefinition => {
  const packageDir = dirname(findPackageJSON(clientPackage, import.meta.url) ?? "");
  const protos = JSON.parse(readFileSync(join(packageDir, "build/protos/protos.json"), "utf8"));
  return fromJSON(protos, { longs: String, enums: String, defaults: false, oneofs: true });
});

/** Serves one of Google's services on a free loopback port, from the protos that its client ships. */
export async function serveGrpc(
  clientPackage: string,
  service: string,
  handlers: UntypedServiceImplementation,
): Promise<GrpcService> {
  const definitions = definitionsOf(clientPackage);
  const server = new Server({
    "grpc.max_receive_message_length": MAX_REQUEST_BYTES,
    "grpc.enable_channelz": 0,
  });
  server.addService(definitions[service] as ServiceDefinition, handlers);
  const port = await promisify(server.bindAsync.bind(server))(
    `${LOOPBACK}:0`,
    ServerCredentials.createInsecure(),
  );
  return { port, handlers, stop: () => server.forceShutdown() };
}
