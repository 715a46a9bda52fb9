import { __ } from "@wordpress/i18n";
import type { Client, OutputOf } from "../../../client/index.ts";
import { request } from "../host/request.ts";
import { announceChange } from "./changes.ts";
import { inFormWords, type Titled } from "./problems/form-words.ts";
import { issuesOf, Refusal } from "./problems/refusal.ts";
import { sentenceOf } from "./problems/sentences.ts";

export type Integration = OutputOf<"GET /v1/catalog">["data"][number];
export type Connection = OutputOf<"GET /v1/connections/:id">["connection"];
export type Settings = Connection["settings"];
export type Delivery = OutputOf<"GET /v1/deliveries">["data"][number];
export type Share = OutputOf<"GET /v1/shares/:id">["share"];
export type Slot = OutputOf<"GET /v1/slots">["data"][number];
export type Preview = OutputOf<"POST /v1/preview">["data"][number];

/** Reads from one of the plugin's own routes. */
export const read: typeof request = request;

/** Changes something through one of them. A call that fails may have taken effect too. */
export function perform<T>(path: string, data: object = {}): Promise<T> {
  return request<T>(path, data).finally(announceChange);
}

/** The service's typed client, by way of WordPress, which holds the key. */
export const crier = ((route: string, args?: object) =>
  (route.startsWith("GET") ? read : perform)("/service", { route, args })) as Client;

export interface Channels {
  catalog: Integration[];
  connections: Connection[];
}

export async function loadChannels(): Promise<Channels> {
  const [catalog, connections] = await Promise.all([
    crier("GET /v1/catalog"),
    crier("GET /v1/connections", { limit: 500 }),
  ]);
  return { catalog: catalog.data, connections: connections.data };
}

/** Why something failed, in a person's words. `config` has the labels of a channel's own fields. */
export function messageOf(error: unknown, config?: Titled): string {
  const issues = issuesOf(error);
  if (issues.length > 0) return issues.map((issue) => sentenceOf(issue, { config })).join(" ");
  if (error instanceof Refusal) return inFormWords(error.message, config);
  return error instanceof Object && "message" in error
    ? String(error.message)
    : __("That did not work. Reload the page, then try again.", "crier");
}
