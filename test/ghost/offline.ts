// Loaded into Ghost, which looks a name up before it connects.
import dns from "node:dns";
import "../support/loopback-only.ts";

const refusal = (host) => Object.assign(new Error(`No look-up of ${host}.`), { code: "ENOTFOUND" });
const isLoopback = (host) => /^127(\.\d+){3}$/.test(host);
const { lookup } = dns;

dns.lookup = (host, ...rest) =>
  isLoopback(host) ? lookup(host, ...rest) : rest.at(-1)(refusal(host));
for (const name of ["lookup", "resolve", "resolve4", "resolve6"])
  for (const resolver of [dns.promises, dns.promises.Resolver.prototype])
    resolver[name] = (host) => Promise.reject(refusal(host));
