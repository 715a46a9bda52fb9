import sharp from "sharp";
import { lazy } from "../../../functions/src/platform/lazy.ts";
import type { SandboxHost } from "../host.ts";
import { sampleVideo } from "../sample-video.ts";

const HOSTS = /^((www|blog)\.)?example\.(com|org|net)$/;
const FORMATS = { png: "png", jpg: "jpeg", gif: "gif", webp: "webp", avif: "avif" } as const;

/** A sun over the sea, drawn here so that the demo needs no picture file. */
const DRAWING = `<svg xmlns="http://www.w3.org/2000/svg" width="900" height="400">
  <linearGradient id="sky" x2="0" y2="1"><stop stop-color="#fad0ad"/><stop offset="1" stop-color="#f8926a"/></linearGradient>
  <rect width="900" height="400" fill="url(#sky)"/>
  <circle cx="640" cy="220" r="80" fill="#ffecb3"/>
  <path d="M0 260q75-20 150 0t150 0 150 0 150 0 150 0 150 0V400H0z" fill="#347aa0"/>
  <path d="M-60 310q80-20 160 0t160 0 160 0 160 0 160 0 160 0V400H0z" fill="#26648c"/>
  <path d="M-120 355q85-18 170 0t170 0 170 0 170 0 170 0 170 0V400H0z" fill="#184e78"/>
</svg>`;
// At once, since functions that share this process go on to forbid SVG.
const COVER = await sharp(Buffer.from(DRAWING)).removeAlpha().png().toBuffer();

const video = lazy(sampleVideo);

/** The demo's own site, as far as Crier and the providers fetch from it, and YouTube's thumbnails. */
export default {
  hosts: new RegExp(`${HOSTS.source}|^i\\.ytimg\\.com$`),
  routes(app) {
    const files = new Map<string, Uint8Array>();
    const covers = new Map<string, Promise<Buffer>>();

    app.put("/uploads/*", async (c) => {
      files.set(c.req.path, await c.req.raw.bytes());
      return c.body(null, 204);
    });
    app.get("*", async (c, next) => {
      const file = files.get(c.req.path) ?? (c.req.path.endsWith(".mp4") && (await video()));
      return file ? rangeOf(file, c.req.header("range")) : next();
    });
    for (const [extension, format] of Object.entries(FORMATS)) {
      app.get(`/:path{.+\\.${extension}}`, async () => {
        const cover = covers.get(format) ?? sharp(COVER).toFormat(format).toBuffer();
        covers.set(format, cover);
        return new Response(await cover, { headers: { "content-type": `image/${format}` } });
      });
    }
    app.get("/:path{.+\\.txt}", (c) => {
      const key = keyServedAt(new URL(c.req.url));
      // With the byte order mark and line end that a Windows editor adds.
      return key ? c.text(`\uFEFF${key}\r\n`) : c.notFound();
    });
  },
} satisfies SandboxHost;

function rangeOf(file: Uint8Array, range = ""): Response {
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(range) ?? [];
  if (!first) return new Response(file);
  const [start, end] = [Number(first), Math.min(Number(last || Infinity) + 1, file.length)];
  if (start >= end) return new Response(null, { status: 416 });
  const headers = { "content-range": `bytes ${start}-${end - 1}/${file.length}` };
  return new Response(file.subarray(start, end), { status: 206, headers });
}

/** The site has an IndexNow key file, in any folder, for every key of 32 hexadecimal digits. */
export function keyServedAt({ hostname, pathname }: URL): string | undefined {
  return HOSTS.test(hostname) ? /\/([\da-f]{32})\.txt$/.exec(pathname)?.[1] : undefined;
}
