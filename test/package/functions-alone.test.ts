import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, matchesGlob } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { loadManifest } from "../support/manifest.ts";
import { ROOT, readJson } from "../support/project.ts";
import { shell, useEmptyFolder } from "./shell.ts";

const [{ source, predeploy, ignore }] = readJson("firebase.json").functions;
const STALE_CHUNK = "lib/chunk-OFANOLDERBUILD.js";
const upload = useEmptyFolder();
let uploaded;

beforeAll(async () => {
  mkdirSync(join(ROOT, source, "lib"), { recursive: true });
  writeFileSync(join(ROOT, source, STALE_CHUNK), "");
  for (const command of predeploy) await shell(command, ROOT);
  cpSync(join(ROOT, source), upload, {
    recursive: true,
    // Unlike `matchesGlob`, the Firebase CLI lets `*` match a leading dot.
    filter: (path) => !ignore.some((glob) => matchesGlob(basename(path).replace(/^\./, "_"), glob)),
  });
  uploaded = readdirSync(upload);
  const node = `PATH="${dirname(process.execPath)}:$PATH"`;
  await shell(`${node} npm ci --omit=dev --prefer-offline --no-audit --no-fund`, upload);
});

test("a deploy uploads the current build, its lockfile and its settings, and no more", () => {
  expect(uploaded.filter((name) => !name.startsWith(".env.")).sort()).toEqual([
    ".env",
    "lib",
    "package-lock.json",
    "package.json",
  ]);
  expect(existsSync(join(upload, "lib/fonts/catalog.json"))).toBe(true);
  expect(existsSync(join(upload, "lib/public/console.js"))).toBe(true);
  expect(existsSync(join(upload, STALE_CHUNK))).toBe(false);
});

test("the upload alone gives the manifest that the other tests check", () => {
  const manifest = loadManifest(upload, upload);
  expect(manifest.endpoints).toHaveProperty("channelsPostEvent");
  expect(manifest).toEqual(loadManifest(join(ROOT, source), ROOT));
});

test("every chunk loads, and so does every library that one loads on first use", async () => {
  const chunks = readdirSync(join(upload, "lib"))
    .filter((name) => name.endsWith(".js"))
    .map((name) => `./lib/${name}`);
  const onFirstUse = chunks
    .flatMap((chunk) => [
      ...readFileSync(join(upload, chunk), "utf8").matchAll(
        /(?:\bimport|createRequire\d*\(import\.meta\.url\))\("([^".][^"]*)"\)/g,
      ),
    ])
    .map(([, library]) => library);
  expect(onFirstUse).toEqual(
    expect.arrayContaining(["@google-cloud/tasks", "sharp", "twitter-text"]),
  );

  const all = [...chunks, ...onFirstUse];
  const script = all.map((each) => `await import(${JSON.stringify(each)});`).join("\n");
  writeFileSync(join(upload, "load-all.js"), script);
  await shell(`"${process.execPath}" load-all.js`, upload);
});
