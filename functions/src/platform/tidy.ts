import { z } from "zod";
import { isRecord } from "./json.ts";
import { unpasted } from "./pasted.ts";

type Schema = z.core.$ZodType;

/** For a field that states no greatest length of its own. */
export const MAX_TEXT_LENGTH = 16_000;

/**
 * Stands in for text that is far too long. Zod goes on to a field's patterns after its length has
 * failed, and a pattern can take minutes on megabytes.
 */
export class Overlong {
  readonly limit: number;

  constructor(limit: number) {
    this.limit = limit;
  }
}

/** Longer text is prose, and not a value that somebody has pasted. */
const MAX_PASTED_LENGTH = 2000;

const otherShapes = z.registry<{ reshape(value: unknown): unknown }>();

/** Has `tidy` put a value into this schema's shape first, for senders who write it in another. */
export function withOtherShapes<T extends z.ZodType>(
  schema: T,
  reshape: (value: unknown) => unknown,
): T {
  otherShapes.add(schema, { reshape });
  return schema;
}

const BOOLEANS = new Map([
  ...["true", "1", "yes", "on"].map((word) => [word, true] as const),
  ...["false", "0", "no", "off"].map((word) => [word, false] as const),
]);

/**
 * Rewrites a value as its sender meant it, guided by the schema it is about to meet: stray spaces,
 * letter case, null for absent, numbers in quotes, and PHP's mix-up of lists and objects.
 * Anything else is left for the schema to refuse.
 */
export function tidy(schema: Schema, sent: unknown): unknown {
  if (sent === null && isOptional(schema) && schema.unwrap() instanceof z.ZodNullable) return null;
  if (sent === null || sent === undefined) return undefined;
  if (schema instanceof z.ZodNullable) return tidy(schema.unwrap(), sent);
  const value = otherShapes.get(schema)?.reshape(sent) ?? sent;
  if (isOptional(schema)) {
    const tidied = tidy(schema.unwrap(), value);
    return meansAbsent(schema.unwrap(), tidied) ? undefined : tidied;
  }
  if (schema instanceof z.ZodPipe) {
    return tidy(schema.in instanceof z.ZodTransform ? schema.out : schema.in, value);
  }
  if (schema instanceof z.ZodObject) return tidyFields(value, (key) => schema.shape[key]);
  if (schema instanceof z.ZodRecord) return tidyFields(value, () => schema.valueType);
  if (schema instanceof z.ZodArray) return tidyList(schema.element, value);
  if (schema instanceof z.ZodBoolean && typeof value !== "object") {
    return BOOLEANS.get(String(value).trim().toLowerCase()) ?? value;
  }
  return typeof value === "string" ? tidyPasted(schema, value) : value;
}

/** Quotes may be part of a title, so they go only where the field refuses them. */
function tidyPasted(schema: Schema, raw: string): unknown {
  const tidied = tidyText(schema, raw);
  if (typeof tidied !== "string" || tidied.length > MAX_PASTED_LENGTH) return tidied;
  const bare = unpasted(tidied);
  if (bare === tidied || z.safeParse(schema, tidied).success) return tidied;
  return tidyText(schema, bare);
}

function isOptional(schema: Schema): schema is z.ZodOptional | z.ZodDefault | z.ZodPrefault {
  return [z.ZodOptional, z.ZodDefault, z.ZodPrefault].some((kind) => schema instanceof kind);
}

// WordPress answers false where it has no image or no tags, and forms send "" for an empty box.
function meansAbsent(schema: Schema, value: unknown): boolean {
  if (value === "") return true;
  if (value === false) return !(schema instanceof z.ZodBoolean);
  return schema instanceof z.ZodObject && isRecord(value) && Object.keys(value).length === 0;
}

function tidyFields(value: unknown, schemaOf: (key: string) => Schema | undefined): unknown {
  if (Array.isArray(value) && value.length === 0) return {};
  if (!isRecord(value)) return value;
  const fields = Object.entries(value).map(([key, field]) => {
    const schema = key in Object.prototype ? undefined : schemaOf(key);
    return [key, schema ? tidy(schema, field) : (field ?? undefined)] as const;
  });
  return Object.fromEntries(fields.filter(([, field]) => field !== undefined));
}

function tidyList(item: Schema, value: unknown): unknown {
  // PHP encodes a list with gaps in its indexes as an object.
  const isGappyList = isRecord(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
  const list = isGappyList ? Object.values(value) : value;
  if (typeof list === "string")
    return list.length > MAX_TEXT_LENGTH ? new Overlong(MAX_TEXT_LENGTH) : list.trim();
  if (!Array.isArray(list)) return list;
  return list.map((each) => tidy(item, each)).filter((each) => each !== undefined && each !== "");
}

function tidyText(schema: Schema, raw: string): unknown {
  const text = raw.toWellFormed().trim();
  if (schema instanceof z.ZodString || schema instanceof z.ZodStringFormat) {
    const limit = schema.maxLength ?? MAX_TEXT_LENGTH;
    // Zod itself refuses what is only a little too long, since a field may shorten it first.
    if (text.length > (schema.maxLength ? 2 * limit : limit)) return new Overlong(limit);
  }
  if (schema instanceof z.ZodNumber && /^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  if (schema instanceof z.ZodEnum) {
    const wanted = text.toLowerCase();
    return schema.options.find((option) => String(option).toLowerCase() === wanted) ?? text;
  }
  return text;
}
