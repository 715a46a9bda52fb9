import { readFile } from "node:fs/promises";
import { getBOMEncoding } from "@exodus/bytes/encoding-lite.js";
import type { CrierApiError, InputOf } from "../../client/index.ts";
import { isRecord } from "../../functions/src/platform/json.ts";
import { printable } from "../../terminal/print.ts";
import { UsageError } from "../../terminal/usage-error.ts";
import { readStdin } from "../input.ts";
import { withPresets } from "./presets.ts";
import { fieldsOf, lineOf, type Mistake, parseTree, type Tree } from "./tree.ts";
import { plainOf } from "./variables.ts";

export interface FileSite {
  tree: Tree;
  /** Not yet checked: the service does that. */
  setup: InputOf<"POST /v1/setups">;
}

/** The sites that a file describes, with their presets and variables filled in. */
export async function readSetups(path: string): Promise<FileSite[]> {
  const mistakes: Mistake[] = [];
  const root = parseTree(await readText(path), mistakes);
  assertNone(path, mistakes);

  const refuse = ({ line }: Tree, message: string): void => void mistakes.push({ line, message });
  const top = fieldsOf(root);
  for (const [key, tree] of top)
    if (!/^(sites|presets|x-.*)$/.test(key))
      refuse(tree, `${key}: is unknown. Use sites, presets.`);
  const [sites, presets] = [top.get("sites"), top.get("presets")];
  for (const preset of presets?.value ? [presets, ...fieldsOf(presets).values()] : [])
    if (!(preset.value instanceof Map)) refuse(preset, "presets: must give fields for each name.");
  if (!Array.isArray(sites?.value))
    refuse(sites ?? root, "sites: must be a list, in which each site begins with “- url:”.");

  const read = (Array.isArray(sites?.value) ? sites.value : []).map((entry) => {
    const tree = withPresets(entry, fieldsOf(presets), mistakes);
    const setup = plainOf(tree, mistakes);
    if (!isRecord(setup) || typeof setup.url !== "string")
      refuse(entry, "url: is required. Give the site's own address.");
    for (const key of ["prune", "confirm"]) {
      const field = fieldsOf(tree).get(key);
      if (field) refuse(field, `${key}: is not a field of a site. Remove it.`);
    }
    return { tree, setup: setup as FileSite["setup"] };
  });
  assertNone(path, mistakes);
  return read;
}

async function readText(path: string): Promise<string> {
  const bytes = await (path === "-" ? readStdin() : readFile(path)).catch(
    ({ code }: NodeJS.ErrnoException) => {
      throw new UsageError(`FILE: cannot be read (${code}). Give the path of a YAML file.`);
    },
  );
  try {
    return new TextDecoder(getBOMEncoding(bytes) ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new UsageError("FILE: is not UTF-8. Save it as UTF-8.");
  }
}

/** Each thing that the service refused in a site, at its line. */
export function mistakesIn({ tree }: FileSite, { problem }: CrierApiError): Mistake[] {
  const fields = problem.errors?.flatMap(({ field }) => field ?? []) ?? [];
  const starts = new RegExp(` (?=(?:${fields.map(RegExp.escape).join("|")}): )`);
  return (fields.length > 0 ? problem.detail.split(starts) : [problem.detail]).map((sentence) => {
    const field = fields.find((each) => sentence.startsWith(`${each}: `)) ?? "body";
    const unknown = /: has no field (".*?")/.exec(sentence)?.[1] ?? "";
    return {
      line: lineOf(tree, `${field.replace(/^body$/, "")}.${unknown}`),
      message: sentence
        .replace(/^body: /, "The site ")
        .replace(/^\w+\[\d+\](\.|: (?=[A-Z]))/, "")
        .replace(/, prune, confirm\.$/, ", preset."),
    };
  });
}

export function assertNone(path: string, mistakes: Mistake[]): void {
  if (mistakes.length === 0) return;
  const lines = mistakes
    .toSorted((a, b) => a.line - b.line)
    .map(({ line, message }) => `${path}, line ${line}: ${printable(message)}`);
  // A preset's mistake is met once for each site that uses it.
  throw new UsageError([...new Set(lines), "Nothing was changed."].join("\n"));
}
