import apiFetch from "@wordpress/api-fetch";
import { __ } from "@wordpress/i18n";
import type { Client, OutputOf } from "../../../client/index.ts";

export type Integration = OutputOf<"GET /v1/catalog">["data"][number];
export type Connection = OutputOf<"GET /v1/connections/:id">["connection"];
export type Settings = Connection["settings"];
export type Delivery = OutputOf<"GET /v1/deliveries">["data"][number];
export type Share = OutputOf<"GET /v1/shares/:id">["share"];
export type Preview = OutputOf<"POST /v1/preview">["data"][number];

/** Calls one of the plugin's own routes: a POST if there is data. `apiFetch` adds the nonce. */
export function plugin<T>(path: string, data?: object): Promise<T> {
  return apiFetch<T>({ path: `/crier/v1${path}`, method: data ? "POST" : "GET", data });
}

/** Fires on the document after a call that may have changed something at the service. */
export const CHANGED = "crier:changed";

/** The service's typed client, by way of WordPress, which holds the key. */
export const crier = (async (route: string, args?: object) => {
  const reply = await plugin("/service", { route, args });
  if (!route.startsWith("GET")) document.dispatchEvent(new Event(CHANGED));
  return reply;
}) as Client;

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

/** `apiFetch` rejects with plain objects as well as errors. */
export function messageOf(error: unknown): string {
  return error instanceof Object && "message" in error
    ? String(error.message)
    : __("WordPress did not answer. Reload the page, then retry.", "crier");
}
