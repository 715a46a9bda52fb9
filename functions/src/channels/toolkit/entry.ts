// What a person enters is cleaned and checked more closely than what is stored, which an earlier
// release may have accepted and which must go on working.

import { z } from "zod";
import { parseInput } from "../../platform/input.ts";
import { isRecord } from "../../platform/json.ts";
import { unpasted, withoutInvisibles } from "../../platform/pasted.ts";
import { MAX_TEXT_LENGTH } from "../../platform/tidy.ts";

const rules = z.registry<{ entry?: unknown; isVerbatim?: boolean }>();

/** Gives a config field a schema that a newly entered value must pass first. */
export function onEntry<T extends z.ZodType>(field: T, entry: z.ZodType): T {
  rules.add(field, { entry });
  return field;
}

/** Marks a config field in which quotes and `&amp;` may be meant, such as a password. */
export function verbatim<T extends z.ZodType>(field: T): T {
  rules.add(field, { isVerbatim: true });
  return field;
}

/** A config, or an edit to one, as its owner meant it. What it cannot read is left for the schema. */
export function asEntered(schema: unknown, value: unknown, path: string): unknown {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault)
    return asEntered(schema.unwrap(), value, path);
  if (!(schema instanceof z.ZodType)) return value;
  if (isRecord(value) && (schema instanceof z.ZodObject || schema instanceof z.ZodRecord)) {
    const fieldAt = (key: string): unknown =>
      schema instanceof z.ZodObject ? schema.shape[key] : schema.valueType;
    return Object.fromEntries(
      Object.entries(value).map(([key, each]) => [
        key,
        asEntered(fieldAt(key), each, `${path}.${key}`),
      ]),
    );
  }
  const { entry, isVerbatim } = rules.get(schema) ?? {};
  const clean = (each: unknown): unknown =>
    typeof each === "string" && each.length <= MAX_TEXT_LENGTH
      ? (isVerbatim ? withoutInvisibles : unpasted)(each)
      : each;
  const cleaned = Array.isArray(value) ? value.map(clean) : clean(value);
  const isBlank = cleaned === null || cleaned === "";
  return entry instanceof z.ZodType && !isBlank ? parseInput(entry, cleaned, path) : cleaned;
}
