import { WebAddress } from "../../platform/input.ts";
import { optionalIso } from "../../platform/time.ts";
import { excerptOf } from "../content/excerpt.ts";
import { fitText } from "../content/fit.ts";
import { htmlToLine, readRuns, textOf } from "../content/html-to-text.ts";
import { normalizeLocale } from "../content/locale.ts";
import type { AdaptablePost } from "../contracts/Integration.ts";
import type { PostInput } from "./event-input.ts";
import { parseMoment } from "./moment.ts";
import type { Site } from "./site.ts";

// At three bytes a character these stay well inside Firestore's 1 MiB and Eventarc's 512 KB.
const LIMITS = { title: 1000, excerpt: 5000, body: 50_000, note: 1000, name: 100, names: 100 };
/** How much HTML is read for each character that is kept. A post can have 300 names. */
const MARKUP_PER_CHARACTER = 20;

/** Turns what WordPress sent into what a reader sees, bounded so that it can always be stored. */
export function snapshotOf(post: PostInput, { url: siteUrl, timeZone }: Site): AdaptablePost {
  // A post goes on without a side link that is unusable.
  const resolve = (link: string | undefined): string | undefined =>
    WebAddress.safeParse(link && URL.parse(link, siteUrl)?.href).data;
  const imageUrl = resolve(post.image?.url);
  const runs = readRuns(post.content);
  const excerpt = excerptOf(post, runs);
  return {
    id: post.id,
    title: line(post.title, LIMITS.title),
    url: post.url ?? "",
    editUrl: resolve(post.editUrl),
    excerpt: clip(excerpt, LIMITS.excerpt),
    hasNoProse: excerpt === "" || undefined,
    body: clip(textOf(runs), LIMITS.body),
    locale: post.locale && normalizeLocale(post.locale),
    postType: line(post.postType, LIMITS.name),
    author: post.author && line(post.author, LIMITS.name),
    categories: names(post.categories),
    tags: names(post.tags),
    keywords: names(post.keywords),
    persona: post.persona && line(post.persona, LIMITS.note),
    publishedAt: optionalIso(parseMoment(post.publishedAt, timeZone, "post.publishedAt")),
    image: imageUrl ? { url: imageUrl, alt: line(post.image?.alt ?? "", LIMITS.note) } : undefined,
  };
}

function clip(text: string, limit: number): string {
  return fitText(text.slice(0, limit * 2), limit);
}

function line(html: string, limit: number): string {
  return clip(htmlToLine(html, limit * MARKUP_PER_CHARACTER), limit);
}

function names(list: string[]): string[] {
  return list
    .slice(0, LIMITS.names)
    .map((name) => line(name, LIMITS.name))
    .filter(Boolean);
}
