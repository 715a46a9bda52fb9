// What the stand-ins share in reading a request.

import type { Context } from "hono";
import type { z } from "zod";
import type { Message, Part, World } from "./host.ts";

/** The JSON body, if it fits, and as it arrived. */
export async function bodyIn<T extends z.ZodType>(
  c: Context,
  schema: T,
): Promise<{ body?: z.output<T>; payload: unknown }> {
  const payload: unknown = await c.req.json().catch(() => undefined);
  return { body: schema.safeParse(payload).data, payload };
}

/** What follows the scheme in the Authorization header. Empty if it has another scheme. */
export function credentialIn(c: Context, scheme = "Bearer"): string {
  const header = c.req.header("authorization") ?? "";
  return header.startsWith(`${scheme} `) ? header.slice(scheme.length + 1) : "";
}

/** The stand-in's records of one kind, oldest first. */
export function recordsOf<T extends z.ZodType>(world: World, schema: T): z.output<T>[] {
  return world.state.entries().flatMap(([, value]) => schema.safeParse(value).data ?? []);
}

/** A number that this stand-in has not given before. */
export function nextId(world: World): number {
  const last = Number(world.state.get("ids")?.last ?? 0) + 1;
  world.state.set("ids", { last });
  return last;
}

/** The message whose id ends this one, since many a provider's ids have a prefix. */
export function messageAt(world: World, id: string | undefined): Message | undefined {
  return world.shown().find((message) => id?.endsWith(message.id));
}

export function repliesTo(world: World, { id }: Message): Message[] {
  return world.shown().filter(({ replyTo }) => replyTo === id);
}

/** For a provider at which a reply is a comment, which does not outlast its post. */
export function removeWithComments(world: World, message: Message): void {
  for (const each of [...repliesTo(world, message), message]) world.remove(each);
}

/** A message's parts, with new words in place of the first. */
export function reworded({ parts }: Message, text: string): Part[] {
  return [{ kind: "text", text }, ...parts.slice(1)];
}

/** Made-up readers react to every message, at a steady rate for its first two days. */
export function reactionsTo(
  { at }: Message,
  world: World,
): Record<"likes" | "reposts" | "replies" | "views", number> {
  const hours = Math.min(48, Math.floor((world.now() - at) / 3_600_000));
  return { likes: 3 * hours, reposts: hours, replies: 2 * hours, views: 100 * hours };
}
