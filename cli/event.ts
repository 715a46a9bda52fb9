import { randomUUID } from "node:crypto";
import { derivedId } from "../functions/src/platform/ids.ts";
import { isRecord } from "../functions/src/platform/json.ts";
import type { Flags, Values } from "../terminal/flags.ts";
import { UsageError } from "../terminal/usage-error.ts";
import { type Fields, parseObject, readObject } from "./input.ts";

export const EVENT_FLAGS = {
  title: { value: "HTML", help: "The post's title", field: "post.title" },
  link: { value: "URL", help: "The post's address", field: "post.url" },
  excerpt: { value: "HTML", help: "Its summary" },
  content: { value: "HTML", help: "Its text" },
  image: { value: "URL", help: "Its picture" },
  images: { value: "URLS", kind: "list", help: "Its gallery, with commas between the pictures" },
  video: { value: "URL", help: "Its MP4 file" },
  author: { value: "NAME", help: "Its author" },
  category: { value: "NAMES", kind: "list", help: "Its categories, with commas between them" },
  tag: { value: "NAMES", kind: "list", help: "Its tags" },
  "post-id": { value: "ID", help: "Its id (by default made from --link)", field: "post.id" },
  type: { value: "TYPE", help: "post.published by default, or one of your own", field: "type" },
  data: { value: "JSON", help: "The fields of an event of your own type", field: "data" },
  file: { value: "FILE", help: "JSON: a whole event, a post or its data. - is stdin" },
  id: { value: "ID", help: "The event's id. The same id is never sent twice", field: "id" },
  "occurred-at": { value: "TIME", help: "When it happened (default now)", field: "occurredAt" },
  connection: { value: "IDS", kind: "list", help: "Send only to these connections" },
  reshare: { help: "Announce a post again that has been announced" },
} as const satisfies Flags;

/** The event that the flags and the file describe, with flags winning. The service judges it. */
export async function composeEvent(flags: Values<typeof EVENT_FLAGS>): Promise<Fields> {
  // Before stdin is read, which may take long.
  const now = new Date().toISOString();
  const postFlags = withoutAbsent({
    id: flags["post-id"],
    title: flags.title,
    url: flags.link,
    excerpt: flags.excerpt,
    content: flags.content,
    image: flags.image,
    images: flags.images,
    video: flags.video,
    author: flags.author,
    categories: flags.category,
    tags: flags.tag,
  });
  const hasPostFlags = Object.keys(postFlags).length > 0;
  const file = flags.file ?? (hasPostFlags || flags.data !== undefined ? undefined : "-");
  const given =
    file === undefined
      ? {}
      : await readObject(file, "Give --title and --link, or --type and --data, or JSON.");

  // With --type, a file's own `type` or `data` may be just one of the event's fields.
  const isWhole = isRecord(given.post) || (isRecord(given.data) && "type" in given);
  const event = isWhole ? given : {};
  const type = String(flags.type ?? event.type ?? "post.published");
  const envelope = {
    id: randomUUID(),
    ...event,
    occurredAt: flags["occurred-at"] ?? event.occurredAt ?? now,
    ...withoutAbsent({ type, id: flags.id, connections: flags.connection, reshare: flags.reshare }),
  };

  if (!/^\s*post\./i.test(type)) {
    if (hasPostFlags)
      throw new UsageError("--type: must be a post.* type for a post. Your own types take --data.");
    const data = fieldsOf(isWhole ? given.data : given);
    return { ...envelope, data: { ...data, ...parseObject(flags.data ?? "", "--data") } };
  }
  if (flags.data !== undefined)
    throw new UsageError("--data: needs a --type of your own, such as form.submitted.");
  const post = { ...fieldsOf(isWhole ? given.post : given), ...postFlags };
  return { ...envelope, post: { id: idFromAddress(post), ...post } };
}

// The same address gives the same post, so a repeated command announces nothing twice.
function idFromAddress({ id, url }: Fields): string | undefined {
  if (typeof url === "string") return derivedId(url.trim().replace(/\/$/, "")).slice(0, 16);
  if (id === undefined) throw new UsageError("post.url (--link): is required. Give its address.");
  return undefined;
}

function fieldsOf(value: unknown): Fields {
  return isRecord(value) ? value : {};
}

function withoutAbsent(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
