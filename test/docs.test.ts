import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/project.ts";

const PAGES = globSync(["*.md", "docs/*.md"], { cwd: ROOT });
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const commandsIn = (page) =>
  [...read(page).matchAll(/```sh\n(.*?)```/gs)].flatMap(([, block]) =>
    block.replaceAll("\\\n", "").split("\n"),
  );
const anchorsIn = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("every link in %s leads somewhere", (page) => {
  const links = [
    ...read(page)
      .replace(/```.*?```/gs, "")
      .matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g),
  ];
  const broken = links.filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsIn(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each(PAGES)("the commands in %s are safe to paste", (page) => {
  // zsh takes a pasted comment as arguments, and secrets:set offers to destroy the earlier versions.
  const risky = /(^|\s)# |functions:secrets:set|\| *firebase/;
  expect(commandsIn(page).filter((line) => risky.test(line))).toEqual([]);
});
