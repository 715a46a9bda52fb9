// Loaded into each functions process. The promises say when a request may leave, and the sandbox
// shares a busy process with the database, so its own clock can run a second behind that moment.
import { ClientRequest } from "node:http";
import { LEFT_AT } from "../emulator/sandbox/host.ts";

const { end } = ClientRequest.prototype;
ClientRequest.prototype.end = function (this: ClientRequest, ...args: unknown[]): ClientRequest {
  if (!this.headersSent) this.setHeader(LEFT_AT, Date.now());
  return Reflect.apply(end, this, args);
};
