import { type Connection, type Delivery, plugin } from "../shared/api.ts";

/** The author's choices for one post. Both are by connection id. */
export interface Choices {
  off: string[];
  texts: Record<string, string>;
}

/** The post as it stands in either editor. */
export interface EditedPost {
  id: number;
  /** As last saved. */
  status: string;
  isSecret: boolean;
  canPublish: boolean;
  choices: Choices;
  /** What a preview needs, which may be unsaved. */
  readText(): { title?: string; excerpt?: string; content?: string };
}

export interface Channel extends Pick<Connection, "id" | "name" | "status"> {
  iconUrl: string;
  takesText: boolean;
  usesAi: boolean;
}

export interface Results {
  /** The latest announcement has yet to be handed to the channels. */
  isQueued: boolean;
  /** The service kept failing to hand it to them, and has stopped trying. */
  isParked: boolean;
  deliveries: Record<string, Delivery>;
  skipped: Record<string, Delivery["reason"]>;
}

export function loadResults(postId: number): Promise<Results> {
  return plugin(`/posts/${postId}/results`);
}
