import { config } from "./config.ts";

/** An address of the console. A token goes after the `#`, which a browser sends to no server's log. */
export function consoleUrl(query: Record<string, string> = {}, fragment?: string): string {
  const url = new URL(`${config().baseUrl}/channelsApi/console/`);
  url.search = String(new URLSearchParams(query));
  url.hash = fragment ?? "";
  return url.href;
}
