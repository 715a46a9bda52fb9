// The videos in a post: the site's own files, and the players of others.

import { isHidden } from "./elements.ts";

type Attributes = Record<string, string | undefined>;

/** A `<video>` may name its poster, and leave the file to a `<source>` inside it. */
export interface BodyVideo {
  url?: string;
  poster?: string;
}

const PLAYERS: [address: RegExp, page: string, thumbnail: string][] = [
  [
    /^(?:https?:)?\/\/(?:(?:www\.|m\.)?youtube(?:-nocookie)?\.com\/(?:embed\/|shorts\/|live\/|watch\?(?:\S*&)?v=)|youtu\.be\/)(?!videoseries|live_stream)([\w-]{11})(?![\w-])\S*$/i,
    "https://www.youtube.com/watch?v=$1",
    "https://i.ytimg.com/vi/$1/hqdefault.jpg",
  ],
  [
    /^(?:https?:)?\/\/(?:(?:www\.|geo\.)?dailymotion\.com\/(?:(?:embed\/)?video\/|player\S*[?&]video=)|dai\.ly\/)(x[a-z\d]+)\S*$/i,
    "https://www.dailymotion.com/video/$1",
    "https://www.dailymotion.com/thumbnail/video/$1",
  ],
];

/** For a player whose thumbnail follows from its address. */
export function embedAt(address: string): { page: string; thumbnail: string } | undefined {
  const [pattern, page = "", thumbnail = ""] = PLAYERS.find(([each]) => each.test(address)) ?? [];
  return (
    pattern && {
      page: address.replace(pattern, page),
      thumbnail: address.replace(pattern, thumbnail),
    }
  );
}

export function sourceOf(attributes: Attributes): string | undefined {
  return (attributes["data-src"] ?? attributes["data-lazy-src"] ?? attributes.src)?.trim();
}

export function bodyVideoOf(name: string, attributes: Attributes): BodyVideo | undefined {
  const isScenery = isHidden(attributes) || /background/.test(attributes.class ?? "");
  if (isScenery) return undefined;
  if (name === "video") return { url: mp4In(attributes), poster: attributes.poster };
  const embed = name === "iframe" && embedAt(sourceOf(attributes) ?? "");
  return embed ? { poster: embed.thumbnail } : undefined;
}

export function mp4In(attributes: Attributes): string | undefined {
  const url = sourceOf(attributes);
  return attributes.type?.startsWith("video/mp4") || /\.(mp4|m4v)([?#]|$)/i.test(url ?? "")
    ? url
    : undefined;
}
