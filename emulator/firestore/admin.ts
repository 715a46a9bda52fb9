import { type handleUnaryCall, status } from "@grpc/grpc-js";
import { type GrpcService, serveGrpc } from "../grpc.ts";
import { TTL_FIELDS } from "./indexes.ts";

export interface LocalFirestoreAdmin extends GrpcService {
  /** The state of each collection's TTL policy. Change one, or delete it, to break the policy. */
  ttlStates: Map<string, string>;
}

/** The one call of Firestore's admin API that the doctor makes: listing the TTL policies. */
export async function startFirestoreAdmin(): Promise<LocalFirestoreAdmin> {
  const ttlStates = new Map([...TTL_FIELDS.keys()].map((collection) => [collection, "ACTIVE"]));
  const listFields: handleUnaryCall<{ parent?: string; filter?: string }, unknown> = (
    { request },
    respond,
  ) => {
    const { parent = "", filter } = request;
    if (!parent.endsWith("/databases/(default)/collectionGroups/-") || filter !== "ttlConfig:*")
      return respond({
        code: status.INVALID_ARGUMENT,
        details: "Only TTL policies can be listed.",
      });
    const fields = [...ttlStates].map(([collection, state]) => ({
      name: `${parent.slice(0, -1)}${collection}/fields/${TTL_FIELDS.get(collection)}`,
      ttlConfig: { state },
    }));
    respond(null, { fields });
  };
  const service = await serveGrpc(
    "@google-cloud/firestore-api",
    "google.firestore.admin.v1.FirestoreAdmin",
    { listFields },
  );
  return { ...service, ttlStates };
}
