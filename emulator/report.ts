import { styleText } from "node:util";
import { connectionCode } from "../client/connection-code.ts";
import { createClient } from "../client/index.ts";
import { columns } from "../terminal/print.ts";
import type { ChannelResult, Demo } from "./demo.ts";
import type { Stack } from "./stack.ts";

/** Publishes the sample post, and resolves to each channel's result. */
export async function publishSample(demo: Demo): Promise<ChannelResult[]> {
  return [...(await demo.publish(demo.posts.sample)), ...demo.failures];
}

export function isAllDelivered(results: ChannelResult[]): boolean {
  return results.length > 0 && results.every(({ status }) => status === "delivered");
}

export function printSample(demo: Demo, results: ChannelResult[]): void {
  console.log(`\nPublished a sample post on ${demo.site.url}:\n`);
  // The mark is added afterwards, since a cell may hold no colour.
  const lines = columns(results.map(cellsOf)).split("\n");
  for (const [place, { status }] of results.entries())
    console.log(`  ${markOf(status)} ${lines[place]}`);
}

export async function printReady(stack: Stack, demo: Demo | undefined): Promise<void> {
  const { baseUrl, operatorKey, dataDir } = stack;
  const link = await createClient({ baseUrl, key: operatorKey })("POST /v1/sign-in-links");
  const next = demo
    ? `Publish another:\n\n${curlToPublish(baseUrl, demo)}`
    : `Create a site:\n\n${curlToCreateSite(baseUrl, operatorKey)}`;
  console.log(`
Crier is ready.

  Inbox         ${baseUrl}/
  Console       ${link.url}
                That link works once, for 15 minutes. After that, sign in with a key.
  Operator key  ${operatorKey}${demo ? `\n  Admin key     ${demo.keys.admin}` : ""}
  Logs          ${dataDir.path("functions.log")}
${demo ? `\nTo try the WordPress plugin on a local site, paste this connection code into it:\n\n  ${connectionCode(baseUrl, demo.keys.admin)}\n` : ""}
${next}

Press Ctrl-C to stop.`);
}

function markOf(status: string): string {
  return status === "delivered" ? styleText("green", "✓") : styleText("red", "✗");
}

function cellsOf({ name, status, detail, writer }: ChannelResult): string[] {
  return [name, `${status}${writer ? ` (text by ${writer})` : ""}${detail ? `: ${detail}` : ""}`];
}

export function curlToPublish(baseUrl: string, demo: Demo): string {
  const id = Date.now().toString(36);
  const post = { id, title: "Hello from curl", url: `${demo.site.url}/hello-from-curl` };
  return curl(`${baseUrl}/channelsPostEvent`, demo.keys.editor, {
    id,
    type: "post.published",
    occurredAt: new Date().toISOString(),
    siteUrl: demo.site.url,
    post,
  });
}

function curlToCreateSite(baseUrl: string, operatorKey: string): string {
  return curl(`${baseUrl}/channelsApi/v1/sites`, operatorKey, {
    name: "My blog",
    url: "https://example.com",
  });
}

function curl(url: string, key: string, body: object): string {
  return `  curl ${url} -H 'Authorization: Bearer ${key}' -H 'Content-Type: application/json' -d '${JSON.stringify(body)}'`;
}
