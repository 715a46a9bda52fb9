import type { AdaptablePost } from "../../contracts/Integration.ts";
import type { Site } from "./site.ts";

const MAX_MOVES = 20;

/** Whether two addresses name one site: scheme, `www.`, host case and a final slash do not matter. */
export function isSameSite(a: string, b: string): boolean {
  return identityOf(a) === identityOf(b);
}

function identityOf(address: string): string {
  const url = new URL(address);
  return url.host.replace(/^www\./, "") + folderOf(url);
}

function folderOf({ pathname }: URL): string {
  return pathname.replace(/\/+$/, "");
}

/** A site at a new address. Its posts are left as they are stored, and follow it as they are sent. */
export function movedTo(site: Site, url: string, now: number): Site {
  if (url === site.url) return site;
  const move = { from: site.url, to: url, at: now };
  const { brand } = site;
  return {
    ...site,
    url,
    brand: brand?.iconUrl ? { ...brand, iconUrl: moved(brand.iconUrl, move) } : brand,
    moves: [...(site.moves ?? []), move].slice(-MAX_MOVES),
  };
}

/** A post with its link and its pictures where the site has moved since it reported them. */
export function followingMoves(site: Site, post: AdaptablePost, reportedAt: number): AdaptablePost {
  const moves = site.moves?.filter(({ at }) => at >= reportedAt) ?? [];
  if (moves.length === 0) return post;
  const follow = (address: string): string => moves.reduce(moved, address);
  const followed = <T extends { url: string }>(file: T): T => ({ ...file, url: follow(file.url) });
  const { url, editUrl, image, images, video, pictures } = post;
  const choices = Object.entries(pictures ?? {}).map(([id, choice]) => {
    if (choice.use === "gallery") return [id, { ...choice, images: choice.images.map(followed) }];
    return [id, choice.use === "image" ? followed(choice) : choice];
  });
  return {
    ...post,
    url: follow(url),
    editUrl: editUrl && follow(editUrl),
    image: image && followed(image),
    images: images?.map(followed),
    video: video && { ...followed(video), poster: video.poster && follow(video.poster) },
    pictures: pictures && Object.fromEntries(choices),
  };
}

function moved(address: string, { from, to }: { from: string; to: string }): string {
  const url = URL.parse(address);
  if (!url || !`${identityOf(address)}/`.startsWith(`${identityOf(from)}/`)) return address;
  const path = url.pathname.slice(folderOf(new URL(from)).length);
  const home = new URL(to);
  return home.origin + folderOf(home) + path + url.search + url.hash;
}
