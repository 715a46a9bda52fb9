export type PictureFormat = "jpeg" | "png" | "gif" | "webp";

/** What a channel takes. Every channel takes JPEG. */
export interface PictureNeeds {
  formats: PictureFormat[];
  maxBytes: number;
  /** The longer side, in pixels. */
  maxEdge: number;
  /** A larger GIF goes as a still picture. */
  maxGifPixels?: number;
  /** Width over height. A picture outside these gets margins, so that none of it is lost. */
  ratio?: { min: number; max: number };
  /**
   * For a provider that fetches the picture itself: how many days its address must last. The
   * channel then finds that address in `post.image`. Any other uploads `ctx.picture`.
   */
  addressDays?: number;
  /** An owner's template replaces the whole layout, and the picture with it. */
  notWithTemplate?: boolean;
  /** The channel cannot post without one, so a title card stands in for a missing or broken image. */
  isRequired?: boolean;
}

/** A picture as one channel takes it: upright, and without metadata. */
export interface Rendition {
  bytes: Buffer;
  mimeType: string;
  width: number;
  height: number;
  alt: string;
  /** Where the site itself serves these very bytes, if it does. */
  siteUrl?: string;
  isTitleCard?: boolean;
  /** Why a title card stands in for the post's own image. */
  warning?: string;
}

/** A post's picture, which is fetched or drawn only when it is asked for. */
export interface Picture {
  /** Changes when the picture does. */
  id: string;
  /** Undefined if there turns out to be none. Rejects, saying why, if it cannot be used. */
  load(): Promise<Rendition | undefined>;
}

/** A message's pictures, which are fetched only as they are asked for. */
export interface Gallery {
  /**
   * Offers `take` each picture in turn, until the channel has as many as it shows. One for which
   * `take` rejects is left out with a warning, and the next moves up.
   */
  fill<T>(
    take: (picture: Picture) => Promise<T | undefined>,
  ): Promise<{ taken: T[]; warnings: string[] }>;
}
