// Sorts the test files by what they need, so that a new one finds its place with no list to edit.
import { globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { ROOT } from "./project.ts";

const ELSEWHERE = [
  "**/node_modules",
  "dist",
  "wordpress",
  "test/package",
  "test/bluesky",
  "test/ghost",
];
const STARTS_A_PROCESS = /^node:child_process$|^emulator\/(temporary-)?stack\.ts$/;
const IS_SUPPORT = /^(test|chaos)\/.*\.ts$/;

const sourceOf = (file) => readFileSync(join(ROOT, file), "utf8");

function importsOf(file) {
  const imports = sourceOf(file).matchAll(/^(?:import|export) (?!type )[^;"]*from "([^"]+)";$/gm);
  return [...imports].map(([, name]) => (name.startsWith(".") ? join(dirname(file), name) : name));
}

/** What a file imports, itself or through the tests' helpers. */
function needsOf(file) {
  const needs = new Set(importsOf(file));
  for (const name of needs)
    if (IS_SUPPORT.test(name)) for (const next of importsOf(name)) needs.add(next);
  return [...needs];
}

function kindOf(file) {
  if (needsOf(file).some((name) => STARTS_A_PROCESS.test(name)))
    return file.startsWith("chaos/") ? "campaigns" : "service";
  // A mock would stay in force for every later file of the same worker.
  return /\bvi\.(mock|doMock)\(/.test(sourceOf(file)) ? "unit-mocked" : "unit";
}

const files = globSync("**/*.test.ts", { cwd: ROOT, exclude: ELSEWHERE });

export const FILES_BY_KIND = Object.groupBy(
  files.map((file) => file.replaceAll("\\", "/")),
  kindOf,
);
