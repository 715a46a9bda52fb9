// A YAML file as values that remember their lines, so that a mistake can be traced through presets.

import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";

export interface Tree {
  line: number;
  value: string | number | boolean | null | Tree[] | Map<string, Tree>;
}

export interface Mistake {
  line: number;
  message: string;
}

/** Aliases can make a few lines stand for billions of values, or for themselves. */
const MAX_VALUES = 1_000_000;
const MAX_DEPTH = 32;

export function parseTree(text: string, mistakes: Mistake[]): Tree {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  // A pretty error quotes the line, which may hold a secret.
  const document = parseDocument(text, { lineCounter, prettyErrors: false, stringKeys: true });
  const [error] = document.errors;
  if (error) {
    const line = lineAt(error.pos[0]);
    const hasBraces = /[:,] +(\$\{|\{[{%])/.test(text.split("\n")[line - 1] ?? "");
    const cause = error.code === "MULTIPLE_DOCS" ? "The file has several documents" : error.message;
    const remedy = hasBraces ? " Put quotes round a value that has braces." : "";
    mistakes.push({ line, message: `This is not valid YAML. ${cause.split(": ")[0]}.${remedy}` });
    return { line, value: null };
  }

  let values = 0;
  function treeOf(node: unknown, near: number, depth: number): Tree {
    const line = isNode(node) && node.range ? lineAt(node.range[0]) : near;
    const refuse = (message: string): Tree => {
      mistakes.push({ line, message });
      return { line, value: null };
    };
    if (values > MAX_VALUES) return { line, value: null };
    if (++values > MAX_VALUES || depth > MAX_DEPTH) {
      values = Infinity;
      return refuse("The file is too large or too deeply nested. Check its aliases.");
    }
    if (isAlias(node)) {
      const target = node.resolve(document);
      return target
        ? treeOf(target, line, depth + 1)
        : refuse("This alias has no anchor before it. Put quotes round a text that begins with *.");
    }
    if (isSeq(node))
      return { line, value: node.items.map((each) => treeOf(each, line, depth + 1)) };
    if (!isMap(node)) return { line, value: scalarOf(node) };
    const fields = node.items.map(({ key, value }): [string, Tree] => {
      const keyLine = treeOf(key, line, depth).line;
      return [String(key), { ...treeOf(value, keyLine, depth + 1), line: keyLine }];
    });
    return { line, value: withMergeKeys(fields) };
  }
  return treeOf(document.contents, 1, 0);
}

/** What only looks like a number, such as +15550100 or a 19-digit id, stays as it was written. */
function scalarOf(node: unknown): string | number | boolean | null {
  if (!isScalar(node) || node.value === null) return null;
  const { value, source = String(value) } = node;
  const isExact = typeof value === "number" && String(value) === source;
  return typeof value === "boolean" || isExact ? value : source;
}

function withMergeKeys(fields: [string, Tree][]): Map<string, Tree> {
  const merged = fields.find(([key]) => key === "<<")?.[1];
  const bases = Array.isArray(merged?.value) ? merged.value.toReversed() : [merged];
  return new Map([
    ...bases.flatMap((base) => [...fieldsOf(base)]),
    ...fields.filter(([key]) => key !== "<<"),
  ]);
}

export function fieldsOf(tree: Tree | undefined): Map<string, Tree> {
  return tree?.value instanceof Map ? tree.value : new Map();
}

/** The line of a field such as `connections[0].config.url`, or else of the nearest that holds it. */
export function lineOf(tree: Tree, path: string): number {
  const keys = [...path.matchAll(/"(.*?)"|[^.[\]]+/g)].map(([plain, quoted]) => quoted ?? plain);
  let nearest = tree;
  for (const key of keys) {
    const { value } = nearest;
    const inner = Array.isArray(value) ? value[Number(key)] : fieldsOf(nearest).get(key);
    if (!inner) break;
    nearest = inner;
  }
  return nearest.line;
}
