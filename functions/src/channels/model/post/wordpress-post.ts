// Senders pass on a post as WordPress gave it to them: from its REST API, or as a WP_Post.

import { getAt, isRecord } from "../../../platform/json.ts";
import { isPublished } from "./visibility.ts";

/** More than Crier keeps. */
const MAX_NAMES = 200;

type Fields = Record<string, unknown>;

/** A post with Crier's field names and plain values. A field that it already has stays. */
export function fromWordPress(post: unknown): unknown {
  if (!isRecord(post)) return post;
  const named = { ...(isWordPressShaped(post) && aliasesOf(post)), ...withoutNulls(post) };
  return {
    ...named,
    ...privacyOf(post),
    title: post.title === null ? "" : rendered(named.title),
    excerpt: rendered(named.excerpt),
    content: rendered(named.content),
    author: nameOf(named.author) ?? nameOf(embedded(post, "author")[0]),
    categories: termsOf(named.categories, embeddedTerms(post, "category")),
    tags: termsOf(named.tags, embeddedTerms(post, "post_tag")),
    keywords:
      typeof named.keywords === "string" ? named.keywords.split(",", MAX_NAMES) : named.keywords,
    terms: taxonomiesOf(named.terms),
    parentTerms: taxonomiesOf(named.parentTerms),
    image: imageOf(named.image),
    images: Array.isArray(named.images) ? imagesOf(named.images) : undefined,
    video: videoOf(named.video),
    pictures: ifByConnection(named.pictures),
  };
}

/** Another sender's `type` or `date` may mean anything, and is ignored like any unknown field. */
function isWordPressShaped(post: Fields): boolean {
  return isRecord(post.title) || ["post_title", "date_gmt", "link"].some((name) => name in post);
}

function aliasesOf(post: Fields): Fields {
  const text = (...names: string[]): string | undefined =>
    names.map((name) => post[name]).find((value) => typeof value === "string");
  const date = (...names: string[]): string | undefined =>
    text(...names)?.match(/^[1-9]\d{3}-\d\d-\d\d[T ]\d\d:\d\d:\d\d/)?.[0];
  const utc = date("date_gmt", "post_date_gmt");
  return {
    id: post.ID,
    title: post.post_title,
    url: text("link", "permalink")?.match(/^\s*https?:.*/i)?.[0],
    excerpt: post.post_excerpt,
    content: post.post_content,
    postType: text("type", "post_type"),
    publishedAt: utc ? `${utc}Z` : date("date", "post_date"),
    image: embedded(post, "wp:featuredmedia")[0] ?? text("jetpack_featured_media_url"),
  };
}

/** These count under any name and in any shape of post, since to miss one would publish a secret. */
function privacyOf(post: Fields): Fields {
  const statuses = [post.status, post.post_status]
    .flatMap((status) => (typeof status === "string" ? status.trim().toLowerCase() : []))
    .filter(Boolean);
  // To WordPress, as to PHP, a password of "0" is none.
  const hasPassword = [post.password, post.post_password].some((each) => each && each !== "0");
  const isProtected = [post.content, post.excerpt].some((text) =>
    [true, 1, "true", "1"].some((yes) => getAt(text, "protected") === yes),
  );
  return {
    status: statuses.find((status) => !isPublished(status)) ?? statuses[0],
    password: hasPassword || isProtected ? "set" : undefined,
  };
}

function withoutNulls(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
}

function rendered(value: unknown): unknown {
  return isRecord(value) ? (value.rendered ?? value.raw ?? value) : value;
}

/** An id is no name. */
function nameOf(value: unknown): string | undefined {
  const name = isRecord(value)
    ? (value.name ?? value.display_name ?? getAt(value, "data.display_name"))
    : value;
  return typeof name === "string" && !/^\d+$/.test(name.trim()) ? name : undefined;
}

/** One name or several, each as text or as a term. A number is an id, unless it is a year among names. */
function termsOf(value: unknown, embedded: unknown[]): unknown {
  const isSet = isRecord(value) && !("name" in value);
  const terms = (
    typeof value === "string" ? value.split(",", MAX_NAMES) : isSet ? Object.values(value) : [value]
  ).flat();
  const hasNames = terms.some((term) => typeof term === "string");
  const isName = (term: unknown): boolean =>
    typeof term === "string" ||
    (hasNames && typeof term === "number" && term >= 1900 && term <= 2100);
  const names = [...terms, ...embedded].map((term) =>
    isRecord(term) ? term.name : isName(term) ? term : undefined,
  );
  return [...new Set(names)];
}

/** A sender may have a field of its own by such a name, which is ignored like any unknown one. */
export function ifByConnection(value: unknown): Fields {
  return isRecord(value) && Object.keys(value).some((key) => key.startsWith("con_")) ? value : {};
}

/** Another sender's `terms` may be a list, which names no taxonomy and is ignored. */
function taxonomiesOf(value: unknown): Fields | undefined {
  if (!isRecord(value)) return undefined;
  const named = Object.entries(value)
    .filter(([name]) => name.length <= 64)
    .slice(0, MAX_NAMES);
  return Object.fromEntries(named.map(([name, terms]) => [name, termsOf(terms, [])]));
}

/** What the REST API adds when it is asked with `_embed`. */
function embedded(post: Fields, relation: string): unknown[] {
  return [getAt(post, `_embedded.${relation}`)].flat(2);
}

function embeddedTerms(post: Fields, taxonomy: string): unknown[] {
  return embedded(post, "wp:term").filter((term) => isRecord(term) && term.taxonomy === taxonomy);
}

/** An address, an attachment, or the list that `wp_get_attachment_image_src` gives. An id is no image. */
function imageOf(value: unknown): unknown {
  const image = Array.isArray(value) ? value[0] : value;
  if (!isRecord(image)) return typeof image === "string" ? image : undefined;
  return { url: image.url ?? image.source_url ?? image.src, alt: image.alt ?? image.alt_text };
}

function imagesOf(list: unknown[]): unknown[] {
  return list.slice(0, MAX_NAMES).flatMap((each) => imageOf(each) ?? []);
}

/** An address or an attachment. Another sender's `video` may be a flag or an id, which is ignored. */
function videoOf(value: unknown): unknown {
  if (!isRecord(value)) return typeof value === "string" ? value : undefined;
  return { url: value.url ?? value.source_url ?? value.src, poster: value.poster, alt: value.alt };
}
