// Reads the stand-ins' messages as copies of posts.
import type { Message } from "../emulator/sandbox/host.ts";
import { getAt } from "../functions/src/platform/json.ts";
import { type Copy, marksOf } from "./judge/record.ts";
import { POST_ID } from "./people/author.ts";
import type { Site, Target } from "./people/site.ts";

/** `originals` has each message by its id, as it was before any edit. */
export function copiesOf(
  messages: Message[],
  site: Site,
  target: Target,
  originals?: Map<string, Message>,
): Copy[] {
  const { thread, linkPlacement } = target.settings;
  return threadsOf(messages, target)
    .flatMap((whole) =>
      copiesIn(whole[0], originals?.get(whole[0].id), site, target).map((copy) =>
        thread || linkPlacement ? withThread(copy, whole) : copy,
      ),
    )
    .sort((a, b) => a.at - b.at);
}

type Thread = [post: Message, ...replies: Message[]];

/** Each post at a target's provider, with all that hangs below it. */
export function threadsOf(messages: Message[], { variant }: Target): Thread[] {
  const own = messages.filter(
    ({ integrationId }) => integrationId === variant.provider.integrationId,
  );
  const answers = Map.groupBy(own, ({ replyTo }) => replyTo);
  const below = (message: Message): Thread => [
    message,
    ...(answers.get(message.id) ?? []).flatMap(below),
  ];
  return (answers.get(undefined) ?? []).map(below);
}

function withThread(copy: Copy, messages: Message[]): Copy {
  const thread = messages.map(({ at, parts, replyTo, removedAt }) => ({
    ...{ at, removedAt },
    text: parts[0]?.text ?? "",
    parent: replyTo === undefined ? undefined : messages.findIndex(({ id }) => id === replyTo),
  }));
  return { ...copy, thread, mentions: messages.flatMap(({ mentions }) => mentions) };
}

function copiesIn(
  message: Message,
  original: Message | undefined,
  site: Site,
  { variant, settings }: Target,
): Copy[] {
  const { integrationId, at, removedAt, parts, mentions, payload } = message;
  const isWebhook = integrationId === "webhook";
  // An alert names its post too.
  if (isWebhook && !/^post\.(published|digest)$/.test(String(getAt(payload, "type")))) return [];
  const reader = variant.readerOf(message);
  if (!reader) return [];
  const body = JSON.stringify(payload);
  const postIds = new Set(`${body} ${JSON.stringify(parts)}`.match(POST_ID));
  const words = { marks: marksIn(message), firstMarks: original && marksIn(original), mentions };
  const repeat = isWebhook ? { eventId: String(getAt(payload, "data.eventId")), body } : undefined;
  // A digest of one post cannot be told from a message that went by itself.
  const isDigest = settings.digest !== undefined;
  return [...postIds]
    .filter((postId) => postId.startsWith(`${site.name}-`))
    .map((postId) => ({ postId, reader, at, removedAt, ...words, isDigest, repeat }));
}

function marksIn({ parts }: Message): string[] {
  // The other parts are the link's card, which shows the post as it is and needs no approval.
  const text = parts.find(({ kind }) => kind === "text" || kind === "html")?.text ?? "";
  // A text with a subject of its own may leave the post's title to that, which is approved with it.
  const subject = parts[0]?.kind === "heading" ? parts[0].text : "";
  return marksOf(marksOf(text).length > 0 ? text : subject);
}
