import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { parseBody } from "../functions/src/api/body.ts";
import { messageOf } from "../functions/src/platform/errors.ts";
import { isRecord } from "../functions/src/platform/json.ts";
import { UsageError } from "../terminal/usage-error.ts";

export type Fields = Record<string, unknown>;

/** The JSON object in a file, or on stdin for `-`. `whenEmpty` says what should have been there. */
export async function readObject(
  path: string,
  whenEmpty: string,
  flag = "--file",
): Promise<Fields> {
  const source = path === "-" ? "stdin" : flag;
  const bytes = path === "-" ? await readStdin() : await readNamedFile(path, flag);
  if (bytes.toString().trim() === "") throw new UsageError(`${source}: is empty. ${whenEmpty}`);
  return parseObject(bytes, source);
}

export function parseObject(json: string | Buffer, source: string): Fields {
  try {
    const value = parseBody(Buffer.from(json));
    if (isRecord(value)) return value;
  } catch (error) {
    throw new UsageError(messageOf(error).replace(/^body/, source));
  }
  throw new UsageError(`${source}: must be a JSON object, in curly brackets.`);
}

/** A terminal counts as empty, so that a forgotten pipe is an error and not a wait. */
export async function readStdin(): Promise<Buffer> {
  return process.stdin.isTTY ? Buffer.alloc(0) : buffer(process.stdin);
}

function readNamedFile(path: string, flag: string): Promise<Buffer> {
  // The path is not repeated: it may be the JSON itself, secrets and all.
  return readFile(path).catch(({ code }: NodeJS.ErrnoException) => {
    throw new UsageError(`${flag}: cannot be read (${code}). Give the path of a JSON file.`);
  });
}
