// Embedded functions share a process with a developer's own environment. Should any of their code
// ever run outside its scope, it must still reach nothing but this machine.
import { Socket } from "node:net";

// With these, Google's libraries ask neither gcloud nor a metadata server which project they are in.
process.env.GOOGLE_CLOUD_PROJECT = "demo-crier";
process.env.METADATA_SERVER_DETECTION = "none";

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;
const { connect } = Socket.prototype;

Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = typeof first === "object" ? first.host : typeof second === "string" && second;
  if (host && !LOOPBACK.test(host)) throw new Error(`A test may not connect to ${host}.`);
  return connect.apply(this, args);
};
