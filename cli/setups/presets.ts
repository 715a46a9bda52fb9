import { fieldsOf, type Mistake, type Tree } from "./tree.ts";

/** A site or a connection with what its presets say filled in. Its own words win, and then later presets. */
export function withPresets(
  entry: Tree,
  presets: Map<string, Tree>,
  mistakes: Mistake[],
  within: string[] = [],
): Tree {
  if (!(entry.value instanceof Map)) return entry;
  const own = new Map(entry.value);
  const named = own.get("preset");
  own.delete("preset");
  const connections = own.get("connections");
  if (Array.isArray(connections?.value)) {
    const value = connections.value.map((each) => withPresets(each, presets, mistakes, within));
    own.set("connections", { ...connections, value });
  }

  const names = Array.isArray(named?.value) ? named.value : named ? [named] : [];
  const bases = names.flatMap(({ line, value }) => {
    const name = String(value);
    const preset = presets.get(name);
    if (preset && !within.includes(name))
      return withPresets(preset, presets, mistakes, [...within, name]);
    const known = [...presets.keys()].join(", ") || "none";
    const problem = preset ? "includes itself." : `is not under presets. The file has ${known}.`;
    mistakes.push({ line, message: `preset: ${name} ${problem}` });
    return [];
  });
  return [...bases, { ...entry, value: own }].reduce((base, over) => merged(base, over));
}

/** The lists that are added to, with what makes two of their entries one. Any other list is replaced. */
const IDENTITIES = new Map([
  ["connections", ["name", "channel"]],
  ["sources", ["url", "type"]],
]);

function merged(base: Tree | undefined, over: Tree, key = ""): Tree {
  const identity = IDENTITIES.get(key);
  if (identity && Array.isArray(base?.value) && Array.isArray(over.value))
    return { ...over, value: mergedEntries(base.value, over.value, identity) };
  if (!(base?.value instanceof Map && over.value instanceof Map)) return over;
  const fields = new Map(base.value);
  for (const [name, field] of over.value) fields.set(name, merged(fields.get(name), field, name));
  return { ...over, value: fields };
}

function mergedEntries(base: Tree[], over: Tree[], identity: string[]): Tree[] {
  const isMeantBy = (entry: Tree, other: Tree): boolean => {
    const pairs = identity
      .map((key) => [fieldsOf(entry).get(key)?.value, fieldsOf(other).get(key)?.value])
      .filter(([given]) => given !== undefined);
    return pairs.length > 0 && pairs.every(([given, known]) => given === known);
  };
  const added = new Set(over);
  const kept = base.map((known) => {
    const entry = [...added].find((each) => isMeantBy(each, known));
    return entry && added.delete(entry) ? merged(known, entry) : known;
  });
  return [...kept, ...added];
}
