// What Postiz demands for each network, by its `identifier`.

import type { Measure } from "../../content/text/fit.ts";
import type { VideoNeeds } from "../../contracts/video.ts";

interface Announcement {
  title: string;
  url: string;
  /** The connection's `target`. */
  target: string;
}

export interface Network {
  limit: number;
  measure?: Measure;
  /** What the connection's `target` must name. */
  target?: string;
  needs?: "picture" | "video";
  /** Four if unset. */
  maxPictures?: number;
  /** The network's own limits, where they are lower than those of Postiz. */
  video?: Partial<VideoNeeds>;
  takesNoReplies?: true;
  finish?(text: string): string;
  titleLimit?: number;
  settings?(announcement: Announcement): object;
}

const INSTAGRAM: Network = {
  limit: 2200,
  maxPictures: 10,
  video: { maxBytes: 300_000_000, seconds: { min: 3, max: 900 } },
  needs: "picture",
  settings: () => ({ post_type: "post" }),
};
const inChannel = (limit: number): Network => ({
  limit,
  target: "the channel's id",
  settings: ({ target }) => ({ channel: target }),
});

const NETWORKS: Record<string, Network> = {
  bluesky: { limit: 300 },
  discord: inChannel(1980),
  facebook: { limit: 5000, maxPictures: 10 },
  instagram: INSTAGRAM,
  "instagram-standalone": INSTAGRAM,
  linkedin: { limit: 3000, maxPictures: 20 },
  "linkedin-page": { limit: 3000, maxPictures: 20 },
  pinterest: {
    limit: 500,
    needs: "picture",
    maxPictures: 5,
    takesNoReplies: true,
    target: "the board's id",
    settings: ({ title, url, target }) => ({ title, link: url, board: target }),
  },
  reddit: {
    limit: 10_000,
    titleLimit: 300,
    takesNoReplies: true,
    target: "the subreddit",
    settings({ title, url, target }) {
      const subreddit = `/r/${target.replace(/^.*\br\/|\/$/g, "")}`;
      return {
        subreddit: [{ value: { subreddit, title, type: "link", url, is_flair_required: false } }],
      };
    },
  },
  slack: inChannel(4000),
  telegram: { limit: 1024, maxPictures: 10, video: { maxBytes: 50_000_000 } },
  tiktok: {
    limit: 2000,
    titleLimit: 90,
    maxPictures: 30,
    takesNoReplies: true,
    needs: "picture",
    settings: ({ title }) => ({
      title,
      privacy_level: "PUBLIC_TO_EVERYONE",
      content_posting_method: "DIRECT_POST",
      autoAddMusic: "no",
      comment: true,
      duet: false,
      stitch: false,
      brand_content_toggle: false,
      brand_organic_toggle: false,
    }),
  },
  x: {
    limit: 280,
    video: { maxBytes: 512_000_000, seconds: { max: 140 } },
    // Never less than X's own count, in which a link is 23 and most of what lies beyond Latin is two.
    measure: (text) =>
      text.replace(/https?:\/\/\S+/g, (link) => link.padEnd(23)).replace(/[\u1100-\uffff]/g, "..")
        .length,
    settings: () => ({ who_can_reply_post: "everyone" }),
  },
  youtube: {
    limit: 5000,
    measure: Buffer.byteLength,
    needs: "video",
    video: { isRequired: true },
    takesNoReplies: true,
    // YouTube refuses an angle bracket in a title or a description.
    finish: withoutAngleBrackets,
    settings: ({ title }) => ({
      title: withoutAngleBrackets(title).padEnd(2, "."),
      type: "public",
      tags: [],
    }),
  },
};

/** Mastodon, Threads and many others ask for no more than this. */
const USUAL: Network = { limit: 500 };

function withoutAngleBrackets(text: string): string {
  return text.replaceAll("<", "‹").replaceAll(">", "›");
}

export function networkOf(identifier: string): Network {
  return Object.hasOwn(NETWORKS, identifier) ? (NETWORKS[identifier] ?? USUAL) : USUAL;
}
