// Google's SDKs reach the local Firestore and Cloud Tasks by a function call in place of gRPC, which
// would take a third of the tests' time. They still build each request, read each answer and retry.
import { AsyncLocalStorage } from "node:async_hooks";
import { createRequire } from "node:module";
import { Duplex } from "node:stream";
import { v1 } from "@google-cloud/firestore-api";
import { Metadata, status } from "@grpc/grpc-js";
import { GrpcClient } from "google-gax";
import { MAX_REQUEST_BYTES } from "../../../emulator/grpc.ts";
import { outsideScope, scope } from "./scope.ts";

GrpcClient.prototype.createStub = async ({ service }) => {
  const methods = Object.values(service).map((method) => [method.originalName, unary(method)]);
  return { ...Object.fromEntries(methods), close() {} };
};

for (const name of ["batchGetDocuments", "runQuery", "runAggregationQuery"])
  v1.FirestoreClient.prototype[name] = streaming(name);

// Before the first try of each read, the SDK sets a timer of no length, which takes a millisecond.
const sdk = createRequire(import.meta.url).resolve("@google-cloud/firestore");
createRequire(sdk)("./backoff.js").delayExecution = (go, ms) =>
  ms > 0 ? setTimeout(go, ms) : queueMicrotask(go);

/** Has the caller's own stack answer. Stopped functions get no answer, so their work ends there. */
function handOver(name, ...args) {
  const instance = scope.getStore();
  if (!instance) throw new Error("Only embedded functions may call Google's services here.");
  instance.calls++;
  const { handlers } = instance.services.find((each) => name in each.handlers);
  outsideScope(setImmediate, () => instance.isStopped || handlers[name](...args));
}

function unary({ originalName, requestSerialize }) {
  return (request, _metadata, _options, callback) => {
    const respond = AsyncLocalStorage.bind((error, response) =>
      callback(error && asServiceError(error), response),
    );
    if (mayBeTooLarge(request) && requestSerialize(request).length > MAX_REQUEST_BYTES)
      respond({ code: status.RESOURCE_EXHAUSTED, details: "The request is too large." });
    else handOver(originalName, { request }, respond);
    return { cancel() {} };
  };
}

/** Far quicker than encoding it. No character takes over three bytes, and no value over 30 besides. */
function mayBeTooLarge(request) {
  let bytes = 0;
  const add = (value) => {
    bytes += 30;
    if (typeof value === "string" || value instanceof Uint8Array) bytes += 3 * value.length;
    else if (typeof value === "object")
      for (const key in value) {
        bytes += 3 * key.length;
        add(value[key]);
      }
  };
  add(request);
  return bytes > MAX_REQUEST_BYTES;
}

function streaming(name) {
  return (request) => {
    const stream = new Duplex({ objectMode: true, read() {} });
    const asCaller = AsyncLocalStorage.snapshot();
    handOver(name, {
      request,
      write: (message) => asCaller(() => stream.push(message)),
      end: () => asCaller(() => stream.push(null)),
      emit: (_, error) => asCaller(() => stream.emit("error", asServiceError(error))),
    });
    return stream;
  };
}

function asServiceError({ code = status.UNKNOWN, message, details = message }) {
  const error = new Error(`${code} ${status[code]}: ${details}`);
  return Object.assign(error, { code, details, metadata: new Metadata() });
}
