// The console's page and files. They are the same for everybody, and hold no data.

import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { Endpoint } from "../route.ts";
import { builtFile } from "./files.ts";

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  // The preview of an email is the email, whose styles are all in attributes.
  "style-src-attr 'unsafe-inline'",
  // A third-party app's icon is at its author's address.
  "img-src 'self' data: https:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

const HEADERS = {
  "content-security-policy": POLICY,
  "x-frame-options": "DENY",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "x-robots-tag": "noindex",
  "cache-control": "no-cache",
  vary: "accept-encoding",
};

const TYPES = {
  "console.js": "text/javascript; charset=utf-8",
  "console.css": "text/css; charset=utf-8",
  "icon.svg": "image/svg+xml",
};

async function serveFile({ headers }: Request, name: string, type: string): Promise<Response> {
  const { bytes, sha256 } = await builtFile(name);
  const own = { ...HEADERS, "content-type": type, etag: `W/"${sha256}"` };
  if (headers.get("if-none-match") === own.etag)
    return new Response(null, { status: 304, headers: own });
  return /\bgzip\b/.test(headers.get("accept-encoding") ?? "")
    ? new Response(await promisify(gzip)(bytes), {
        headers: { ...own, "content-encoding": "gzip" },
      })
    : new Response(bytes, { headers: own });
}

export const pageRoutes: Endpoint[] = [
  {
    signature: "GET /console",
    async respond(request) {
      const { pathname, search } = new URL(request.url);
      // The page names its files by relative addresses.
      return pathname.endsWith("/")
        ? serveFile(request, "index.html", "text/html; charset=utf-8")
        : new Response(null, { status: 308, headers: { location: `console/${search}` } });
    },
  },
  ...Object.entries(TYPES).map(
    ([name, type]): Endpoint => ({
      signature: `GET /console/${name}`,
      respond: (request) => serveFile(request, name, type),
    }),
  ),
];
