// What a channel can send beyond one text and one picture.

import type { Json } from "../../platform/json.ts";
import type {
  ConnectionRecord,
  Integration,
  PicturedIntegration,
  PublishContext,
  PublishResult,
  ReconcileContext,
  Reconciliation,
} from "./Integration.ts";
import type { PictureNeeds } from "./picture.ts";
import type { Video, VideoNeeds } from "./video.ts";

/** Limits can differ from one server to the next. */
type Known = Pick<ConnectionRecord, "facts">;

/** What it leaves out is as in `pictureNeeds`. */
export interface GalleryNeeds extends Partial<Pick<PictureNeeds, "formats" | "maxBytes">> {
  max: number;
  /** The provider crops all like the first, so the others get margins to match it. */
  hasOneShape?: true;
}

/** One that fetches pictures by their addresses finds them in `post.images`. Any other uploads `ctx.gallery`. */
export interface GalleryIntegration extends PicturedIntegration {
  galleryNeeds(connection: Known): GalleryNeeds;
}

/** With this code, a message goes again with its poster in place of its video. */
export const VIDEO_REFUSED = "video_refused";

/** Finds the file in `ctx.video`. The two optional steps come first, and show nothing to anyone. */
export interface VideoIntegration extends Integration {
  videoNeeds(connection: Known): VideoNeeds;
  /** Resolves to what names the upload. Throws, saying why, if the provider does not take it. */
  uploadVideo?(connection: ConnectionRecord, video: Video): Promise<Json>;
  /** Resolves to what names it in a post, or to undefined if it is not ready. It is then asked in a later job. */
  processedVideo?(connection: ConnectionRecord, upload: Json): Promise<Json | undefined>;
}

/** The provider's ids of the post itself, and of its latest part. */
export interface InReplyTo {
  root: string;
  parent: string;
}

/**
 * Can answer its own post, which is where the link may go. For both methods, the context is that of
 * the one reply: it has its own `content`, `progress` and `idempotencyKey`, and no picture. They are
 * absent where `publish` hands the replies over together with the post.
 */
export interface ReplyingIntegration extends Integration {
  /** `cost` is for a form to say. */
  readonly replying: { cost?: string };
  reply?(ctx: PublishContext & { inReplyTo: InReplyTo }): Promise<PublishResult>;
  findReply?(ctx: ReconcileContext & { inReplyTo: InReplyTo }): Promise<Reconciliation>;
}

/** Its replies are posts in their own right, so they can carry a long text, and are edited and removed like any. */
export interface ThreadingIntegration extends ReplyingIntegration {
  readonly takesThreads: true;
}

/** Can show the post itself, which it finds as `html` in its copy. */
export interface FullPostIntegration extends Integration {
  readonly takesFullPost: true;
}

export function isGalleryIntegration(i: Integration): i is GalleryIntegration {
  return "galleryNeeds" in i;
}

export function isVideoIntegration(i: Integration): i is VideoIntegration {
  return "videoNeeds" in i;
}

export function isReplyingIntegration(i: Integration): i is ReplyingIntegration {
  return "replying" in i;
}

export function isThreadingIntegration(i: Integration): i is ThreadingIntegration {
  return "takesThreads" in i;
}

export function isFullPostIntegration(i: Integration): i is FullPostIntegration {
  return "takesFullPost" in i;
}

export function needsVideo(i: Integration, connection: Known): boolean {
  return isVideoIntegration(i) && i.videoNeeds(connection).isRequired === true;
}
