import { type NostrEvent, verifyEvent } from "nostr-tools/pure";
import { z } from "zod";
import type { Message, Part, SandboxProvider } from "../../../../../emulator/sandbox/host.ts";

const Event = z.strictObject({
  id: z.string(),
  pubkey: z.string(),
  created_at: z.int(),
  kind: z.int(),
  tags: z.array(z.array(z.string())),
  content: z.string(),
  sig: z.string(),
});
const Frame = z.union([
  z.tuple([z.enum(["EVENT", "AUTH"]), Event]),
  z.tuple([
    z.literal("REQ"),
    z.string(),
    z.strictObject({ ids: z.array(z.string().regex(/^[\da-f]{64}$/)) }),
  ]),
]);

const CHALLENGE = "who-goes-there";
const PICTURES = /(\n\nhttps?:\S+\.(?:jpe?g|png|gif|webp))+$/;

const say = (...frames: unknown[][]): Response =>
  new Response(frames.map((frame) => JSON.stringify(frame)).join("\n"));
const refuse = (reason: string, id = ""): Response => say(["OK", id, false, reason]);
const valuesOf = ({ tags }: NostrEvent, name: string): string[] =>
  tags.flatMap(([key, value = ""]) => (key === name ? value : []));

/** As a client shows a note. */
function partsOf({ content, tags }: NostrEvent): Part[] {
  const urls = PICTURES.exec(content)?.[0].trim().split("\n\n") ?? [];
  const altOf = (url: string): string | undefined =>
    tags.find((tag) => tag.includes(`url ${url}`))?.find((field) => field.startsWith("alt "));
  return [
    { kind: "text", text: content.replace(PICTURES, "") },
    ...urls.map((url): Part => ({ kind: "image", url, text: altOf(url)?.slice(4) ?? "" })),
  ];
}

// The relays pass notes to each other, so a reader sees each once. The one at members.example.net
// wants a proof of the key first, and the one at closed.example.net takes nothing.
export default {
  integrationId: "nostr",
  name: "Nostr",
  hosts: /^(relay|members|closed)\.example\.net$/,
  hasFrames: true,
  account: (seed) => ({
    config: {
      secretKey: seed.padStart(64, "1"),
      relays: [`wss://relay.example.net/${seed.slice(0, 8)}`],
    },
  }),
  isSend: ({ body }) => body.includes('["EVENT"') && body.includes('"kind":1,'),
  refusals: {
    rejected: () => refuse("invalid: content is too long"),
    needsMending: () => refuse("restricted: not an active paid member"),
    rateLimited: () => refuse("rate-limited: slow down"),
  },
  routes(app, world) {
    const noteWith = (id: string): Message | undefined =>
      world.shown().find(({ payload }) => Event.parse(payload).id === id);

    app.post("*", async (c) => {
      const { hostname } = new URL(c.req.url);
      const frame = Frame.safeParse(await c.req.json().catch(() => undefined)).data;
      if (!frame) return say(["NOTICE", "error: bad message"]);
      if (frame[0] === "REQ") {
        const notes = hostname.startsWith("closed")
          ? []
          : frame[2].ids.flatMap((id) => noteWith(id) ?? []);
        return say(...notes.map(({ payload }) => ["EVENT", frame[1], payload]), ["EOSE", frame[1]]);
      }
      const [type, event] = frame;
      const { id, pubkey, kind } = event;
      // On a copy, since the check leaves a mark on what it is given.
      if (!verifyEvent({ ...event })) return refuse("invalid: bad signature", id);
      if (hostname.startsWith("closed")) return refuse("blocked: pubkey not admitted", id);
      if (type === "AUTH") {
        const isProof =
          kind === 22_242 &&
          valuesOf(event, "challenge")[0] === CHALLENGE &&
          valuesOf(event, "relay")[0]?.includes(hostname);
        if (isProof) world.state.set(`member:${pubkey}`, {});
        return say(["OK", id, Boolean(isProof), ""]);
      }
      if (hostname.startsWith("members") && !world.state.get(`member:${pubkey}`))
        return say(["AUTH", CHALLENGE], ["OK", id, false, "auth-required: members only"]);
      if (world.state.get(`seen:${id}`)) return say(["OK", id, true, "duplicate: have this event"]);
      world.state.set(`seen:${id}`, {});
      if (kind === 1)
        world.show({
          to: pubkey.slice(0, 12),
          replyTo: noteWith(valuesOf(event, "e").at(-1) ?? "")?.id,
          parts: partsOf(event),
          mentions: valuesOf(event, "p"),
          payload: event,
        });
      const named = kind === 5 ? valuesOf(event, "e").flatMap((each) => noteWith(each) ?? []) : [];
      for (const note of named) if (Event.parse(note.payload).pubkey === pubkey) world.remove(note);
      return say(["NOTICE", "welcome"], ["OK", id, true, ""]);
    });
  },
} satisfies SandboxProvider;
