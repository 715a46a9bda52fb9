// A post's pictures and its video: those that the sender names, or else those in its body.

import { invalidField } from "../../../platform/errors.ts";
import { type BodyVideo, embedAt } from "../../content/html/body-video.ts";
import { oneLine } from "../../content/html/html-to-text.ts";
import type { Run } from "../../content/html/runs.ts";
import { overHttps } from "../../content/text/links.ts";
import type { AdaptablePost, PictureChoice, PostImage } from "../../contracts/post.ts";
import { MAX_IMAGES, type PictureInput, type PostInput } from "./event-input.ts";
import { clip, line, resolve } from "./fields.ts";

const ALT_LIMIT = 1000;
/** An address grows when it is resolved and encoded, so the request's own limit is not enough. */
const MAX_PICTURES_KB = 64;
/** The sizes that WordPress and image CDNs make of one picture. */
const SIZE = /(-\d+x\d+|-scaled)?(\.\w+)(\?.*)?$/;

type Media = Pick<AdaptablePost, "image" | "images" | "video" | "pictures">;

export function mediaOf(post: PostInput, runs: Run[], siteUrl: string): Media {
  const inBody = (link: string | undefined): string | undefined =>
    addressOf(link, post.url ?? siteUrl, siteUrl);
  const named = (given: PostInput["images"] = []): PostImage[] =>
    given.slice(0, 2 * MAX_IMAGES).flatMap(({ url: link, alt }) => {
      const url = addressOf(link, siteUrl);
      return url ? { url, alt: line(alt, ALT_LIMIT) } : [];
    });
  const shown = runs
    .flatMap(({ image }) => image ?? [])
    .slice(0, 2 * MAX_IMAGES)
    .flatMap(({ url: link, alt }): PostImage[] => {
      const url = inBody(link);
      return url ? [{ url, alt: plainAlt(alt), isFromBody: true }] : [];
    });

  const [featured] = named(post.image && [post.image]);
  const inText = new Set(shown.map(({ url }) => pictureAt(url)));
  const listed = named(post.images).map(
    (each): PostImage => (inText.has(pictureAt(each.url)) ? { ...each, isFromBody: true } : each),
  );
  const found = post.video?.url || post.video?.poster ? undefined : videoIn(runs);
  const embed = embedAt(post.video?.url ?? "");
  const file = found ? inBody(found.url) : addressOf(embed ? "" : post.video?.url, siteUrl);
  const poster = found
    ? inBody(found.poster)
    : addressOf(post.video?.poster ?? embed?.thumbnail, siteUrl);
  const alt = line(post.video?.alt ?? "", ALT_LIMIT);

  const image = featured ?? listed[0] ?? shown[0] ?? (poster ? { url: poster, alt } : undefined);
  const images = post.images
    ? distinct(listed, String)
    : distinct([...(featured ? [featured] : []), ...shown], pictureAt);
  return {
    image,
    images: images.some(({ url }) => url !== image?.url) ? storable(images) : undefined,
    video: file ? { url: file, alt, poster } : undefined,
    pictures: picturesOf(post, image, siteUrl),
  };
}

export function pictureFrom({ use, ...given }: PictureInput, siteUrl: string): PictureChoice {
  if (use === "none") return { use };
  const alt = plainAlt(given.alt);
  if (use === "card") return { use, alt };
  const images = (given.images ?? []).flatMap((each) => {
    const url = addressOf(each.url, siteUrl);
    return url ? { url, alt: plainAlt(each.alt) } : [];
  });
  if (images.length > 1) return { use: "gallery", images: storable(distinct(images, String)) };
  const url = addressOf(given.url, siteUrl);
  const [only = url ? { url, alt } : undefined] = images;
  return only ? { use: "image", ...only } : { use: "own", alt };
}

function picturesOf(
  { pictures = {} }: PostInput,
  own: AdaptablePost["image"],
  siteUrl: string,
): AdaptablePost["pictures"] {
  const chosen = Object.entries(pictures)
    .map(([id, given]) => [id, pictureFrom(given, siteUrl)] as const)
    .filter(([, choice]) => choice.use !== "own" || (own && choice.alt));
  if (!isStorable(Object.fromEntries(chosen)))
    throw invalidField(
      "post.pictures",
      `must be at most ${MAX_PICTURES_KB} KB in all, with each address written in full. Send fewer pictures.`,
    );
  return chosen.length > 0 ? Object.fromEntries(chosen) : undefined;
}

/** A file comes before a player. WordPress stores a player as its page's address, alone on a line. */
function videoIn(runs: Run[]): BodyVideo | undefined {
  const videos = runs.flatMap(({ video, text, setting }): BodyVideo | [] => {
    if (video || setting.isLinkOrCode || !text.includes("//")) return video ?? [];
    const [embed] = text.split("\n").flatMap((each) => embedAt(each.trim()) ?? []);
    return embed ? { poster: embed.thumbnail } : [];
  });
  return videos.find(({ url }) => url) ?? videos.find(({ poster }) => poster);
}

function addressOf(link: string | undefined, base: string, siteUrl = base): string | undefined {
  const url = resolve(link, base);
  return url && siteUrl.startsWith("https:") ? overHttps(url) : url;
}

function pictureAt(url: string): string {
  return url.replace(SIZE, "$2");
}

function plainAlt(alt = ""): string {
  return clip(oneLine(alt), ALT_LIMIT);
}

function distinct(images: PostImage[], keyOf: (url: string) => string): PostImage[] {
  return [...Map.groupBy(images, ({ url }) => keyOf(url)).values()].flatMap(
    ([first]) => first ?? [],
  );
}

function storable(images: PostImage[]): PostImage[] {
  const kept = images.slice(0, MAX_IMAGES);
  while (!isStorable(kept)) kept.pop();
  return kept;
}

function isStorable(pictures: object): boolean {
  return Buffer.byteLength(JSON.stringify(pictures)) <= MAX_PICTURES_KB * 1024;
}
