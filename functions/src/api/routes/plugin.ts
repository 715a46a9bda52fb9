// The WordPress plugin of this very release, with which a site brings its own up to date.

import { z } from "zod";
import { VERSION } from "../../platform/version.ts";
import { builtFile } from "../console/files.ts";
import { route } from "../route.ts";

const access = "any key";

const Release = z.object({
  version: z.string(),
  requiresWordPress: z.string(),
  requiresPhp: z.string(),
  sha256: z.string().describe("Of the zip."),
});

export const pluginRoutes = [
  route(
    "GET /v1/plugin",
    {
      id: "getPlugin",
      summary: "Describe the WordPress plugin that goes with this service",
      access,
      output: Release,
    },
    async () => {
      const [header, { sha256 }] = await Promise.all([
        builtFile("crier.php"),
        builtFile("crier.zip"),
      ]);
      const stated = (name: string): string =>
        new RegExp(`${name}: +(\\S+)`).exec(header.bytes.toString())?.[1] ?? "";
      const [requiresWordPress, requiresPhp] = [
        stated("Requires at least"),
        stated("Requires PHP"),
      ];
      return { version: VERSION, requiresWordPress, requiresPhp, sha256 };
    },
  ),
  route(
    "GET /v1/plugin/zip",
    {
      id: "downloadPlugin",
      summary: "Download that plugin",
      access,
      output: z.instanceof(Response),
      files: ["application/zip"],
    },
    async () =>
      new Response((await builtFile("crier.zip")).bytes, {
        headers: {
          "content-type": "application/zip",
          "content-disposition": 'attachment; filename="crier.zip"',
        },
      }),
  ),
];
