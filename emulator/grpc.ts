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
import { fromJSON } from "@grpc/proto-loader";
import { LOOPBACK } from "./listen.ts";

export interface GrpcService {
  port: number;
  stop(): void;
}

/** Serves one of Google's services on a free loopback port, from the protos that its client ships. */
export async function serveGrpc(
  clientPackage: string,
  service: string,
  handlers: UntypedServiceImplementation,
): Promise<GrpcService> {
  const packageDir = dirname(findPackageJSON(clientPackage, import.meta.url) ?? "");
  const protos = JSON.parse(readFileSync(join(packageDir, "build/protos/protos.json"), "utf8"));
  const definitions = fromJSON(protos, {
    longs: String,
    enums: String,
    defaults: false,
    oneofs: true,
  });
  const server = new Server({
    "grpc.max_receive_message_length": 10 * 1024 * 1024,
    "grpc.enable_channelz": 0,
  });
  server.addService(definitions[service] as ServiceDefinition, handlers);
  const port = await promisify(server.bindAsync.bind(server))(
    `${LOOPBACK}:0`,
    ServerCredentials.createInsecure(),
  );
  return { port, stop: () => server.forceShutdown() };
}
