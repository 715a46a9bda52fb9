import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";

export function hasTerminal(): boolean {
  return process.stdin.isTTY === true;
}

export function ask(label: string): Promise<string> {
  return readLine(`${label}: `, process.stderr);
}

/** Anything but a yes is a no. */
export async function confirm(question: string): Promise<boolean> {
  return /^y(es)?$/i.test((await readLine(`${question} [y/N] `, process.stderr)).trim());
}

/** What is typed or pasted is not shown. */
export async function askSecret(label: string): Promise<string> {
  // The terminal stops echoing before the question appears.
  const answer = readLine("", new Writable({ write: (_chunk, _encoding, done) => done() }));
  process.stderr.write(`${label} (it is not shown): `);
  return answer.finally(() => process.stderr.write("\n"));
}

/** Ctrl-C and Ctrl-D give an empty answer. */
async function readLine(prompt: string, output: Writable): Promise<string> {
  const reader = createInterface({ input: process.stdin, output, terminal: true });
  const closed = new Promise<string>((resolve) => reader.on("close", () => resolve("")));
  try {
    return await Promise.race([reader.question(prompt).catch(() => ""), closed]);
  } finally {
    reader.close();
  }
}
