// What a webhook from Ghost means. Older releases do not name the event, so the post's states say it.

import { createHmac, timingSafeEqual } from "node:crypto";
import { escapeUTF8 as escaped } from "entities/escape";
import { z } from "zod";

const Text = z.string().nullish().catch(undefined);
const Named = z
  .array(z.object({ name: z.string(), visibility: Text }))
  .default([])
  .catch([]);

const GhostPost = z.object({
  ...{ id: Text, status: Text, visibility: Text, url: Text },
  ...{ title: Text, html: Text, custom_excerpt: Text },
  ...{ feature_image: Text, feature_image_alt: Text, published_at: Text, updated_at: Text },
  ...{ tags: Named, authors: Named },
});
type GhostPost = z.output<typeof GhostPost>;

const States = z.object({ current: GhostPost.prefault({}), previous: GhostPost.prefault({}) });

/** Webhooks about members, tags and the site have neither. */
export const GhostWebhook = z.object({
  event: Text,
  post: States.optional(),
  page: States.optional(),
});

export interface GhostChange {
  postId: string;
  /** Absent for a deletion, which Ghost does not date. */
  changedAt?: string;
  /** Whether it was published before this change, as far as the webhook shows. */
  wasPublished: boolean;
  /** What a visitor can read of it, as a sender would write it. Absent unless it is published. */
  post?: { url?: string } & Record<string, unknown>;
}

export function ghostPostId(id: string): string {
  return `ghost-${id}`;
}

export function changeIn(webhook: z.output<typeof GhostWebhook>): GhostChange | undefined {
  const { current, previous } = webhook.post ?? webhook.page ?? {};
  const id = current?.id ?? previous?.id;
  if (!current || !previous || !id) return undefined;
  const postId = ghostPostId(id);
  // `previous` has only the fields that changed, and so none for a post that was made as published.
  const isEdit = webhook.event
    ? webhook.event.endsWith(".edited")
    : Object.values(previous)
        .flat()
        .some((value) => value !== undefined);
  const wasPublished = (previous.status ?? (isEdit && current.status)) === "published";
  const post =
    current.status === "published"
      ? { id: postId, postType: webhook.post ? "post" : "page", ...visiblePartOf(current) }
      : undefined;
  return { postId, changedAt: current.updated_at ?? undefined, wasPublished, post };
}

const PAYWALL = "<!--members-only-->";
const GATED_BLOCK = /<!--\s*kg-gated-block:begin.*?(?:<!--\s*kg-gated-block:end\s*-->|$)/gs;
/** A video card's poster is blank, and its thumbnail shows through from the background. */
const VIDEO_CARD = /poster="[^"]{0,500}"([^<>]{0,1000}?url\('([^'"]{0,2000})'\))/g;

/** Ghost sends paid text in full, also in `plaintext` and `excerpt`, which are therefore never read. */
function visiblePartOf(post: GhostPost): NonNullable<GhostChange["post"]> {
  const html = post.html ?? "";
  const free =
    post.visibility === "public" ? html : html.slice(0, Math.max(html.indexOf(PAYWALL), 0));
  const tags = post.tags.filter(
    (tag) => tag.visibility !== "internal" && !tag.name.startsWith("#"),
  );
  return {
    title: escaped(post.title ?? ""),
    url: post.url ?? undefined,
    excerpt: escaped(post.custom_excerpt ?? ""),
    content: free.replace(GATED_BLOCK, "").replace(VIDEO_CARD, 'poster="$2"$1'),
    publishedAt: post.published_at,
    author: escaped(post.authors[0]?.name ?? ""),
    tags: tags.map(({ name }) => escaped(name)),
    categories: tags.slice(0, 1).map(({ name }) => escaped(name)),
    image: post.feature_image && {
      url: post.feature_image,
      alt: escaped(post.feature_image_alt ?? ""),
    },
  };
}

/** The signature in an `X-Ghost-Signature` header, if it is right. Older releases sign the body alone. */
export function verifiedSignature(
  header: string,
  body: Uint8Array,
  secret: string,
): string | undefined {
  const [, given, time = ""] = /^sha256=([\da-f]{64})(?:, ?t=(\d{1,16}))?$/.exec(header) ?? [];
  const isOver = (suffix: string): boolean =>
    timingSafeEqual(
      createHmac("sha256", secret).update(body).update(suffix).digest(),
      Buffer.from(given ?? "", "hex"),
    );
  return given && (isOver(time) || isOver("")) ? given : undefined;
}
