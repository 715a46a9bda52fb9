import { optionalIso } from "../../../platform/time.ts";
import { articleOf } from "../../content/html/article.ts";
import { excerptOf } from "../../content/html/excerpt.ts";
import { readRuns, textOf } from "../../content/html/html-to-text.ts";
import { normalizeLocale } from "../../content/text/locale.ts";
import type { AdaptablePost } from "../../contracts/Integration.ts";
import { parseMoment } from "../site/moment.ts";
import type { Site } from "../site/site.ts";
import type { PostInput } from "./event-input.ts";
import { clip, line, resolve } from "./fields.ts";
import { mediaOf } from "./post-media.ts";

// At three bytes a character these stay well inside Firestore's 1 MiB and Eventarc's 512 KB.
const LIMITS = {
  title: 1000,
  excerpt: 5000,
  body: 50_000,
  note: 1000,
  name: 100,
  names: 100,
  taxonomies: 10,
  terms: 25,
};
const MAX_HTML_BYTES = 200_000;

/** Turns what WordPress sent into what a reader sees, bounded so that it can always be stored. */
export function postFrom(
  input: PostInput,
  { url: siteUrl, timeZone, keepsHtml }: Site,
): AdaptablePost {
  const post = {
    ...input,
    url: input.url && new URL(input.url, siteUrl.replace(/\/?$/, "/")).href,
  };
  const runs = readRuns(post.content);
  const excerpt = excerptOf(post, runs);
  return {
    id: post.id,
    title: line(post.title, LIMITS.title),
    url: post.url ?? "",
    editUrl: resolve(post.editUrl, siteUrl),
    excerpt: clip(excerpt, LIMITS.excerpt),
    hasNoProse: excerpt === "" || undefined,
    body: clip(textOf(runs), LIMITS.body),
    locale: post.locale && normalizeLocale(post.locale),
    postType: line(post.postType, LIMITS.name),
    author: post.author && line(post.author, LIMITS.name),
    categories: names(post.categories),
    tags: names(post.tags),
    keywords: names(post.keywords),
    terms: termsOf(post.terms),
    parentTerms: termsOf(post.parentTerms),
    persona: post.persona && line(post.persona, LIMITS.note),
    publishedAt: optionalIso(parseMoment(post.publishedAt, timeZone, "post.publishedAt")),
    ...mediaOf(post, runs, siteUrl),
    html: keepsHtml && articleOf(post.content, post.url ?? siteUrl, MAX_HTML_BYTES),
  };
}

function termsOf(terms: PostInput["terms"] = {}): AdaptablePost["terms"] {
  const used = Object.entries(terms)
    .map(([taxonomy, list]): [string, string[]] => [
      taxonomy.trim().toLowerCase(),
      names(list.slice(0, LIMITS.terms)),
    ])
    // Firestore keeps names such as __name__ for itself.
    .filter(([taxonomy, list]) => /^(?!__)[\w-]+$/.test(taxonomy) && list.length > 0);
  return used.length > 0 ? Object.fromEntries(used.slice(0, LIMITS.taxonomies)) : undefined;
}

function names(list: string[]): string[] {
  return list
    .slice(0, LIMITS.names)
    .map((name) => line(name, LIMITS.name))
    .filter(Boolean);
}
