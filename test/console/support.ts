import { expect } from "vitest";
import { exchange } from "../../emulator/exchange.ts";

export const tokenIn = (url) => new URL(url).hash.split("=")[1];

/** Calls as the console's page does, with whatever cookie it was last given. */
export class Tab {
  cookie = "";

  constructor(crier) {
    this.crier = crier;
  }

  /** The path is below channelsApi. A header that is undefined is left out. */
  async call(method, path, body?, headers = {}) {
    const all = {
      cookie: this.cookie,
      "content-type": "application/json",
      "crier-console": "1",
      "sec-fetch-site": "same-origin",
      ...headers,
    };
    const { reply, bytes } = await exchange(`${this.crier.stack.baseUrl}/channelsApi${path}`, {
      method,
      headers: Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)),
      body: JSON.stringify(body),
    });
    const [cookie] = reply.headers["set-cookie"] ?? [];
    this.cookie = cookie?.split(";")[0] ?? this.cookie;
    const text = new TextDecoder().decode(bytes);
    const isJson = reply.headers["content-type"]?.includes("json");
    return {
      status: reply.statusCode,
      headers: reply.headers,
      text,
      body: isJson && JSON.parse(text),
    };
  }

  async signIn(proof) {
    const reply = await this.call("POST", "/console/session", proof);
    expect(reply.status, reply.text).toBe(201);
    return this;
  }

  async status(path = "/v1/catalog") {
    return (await this.call("GET", path)).status;
  }
}
