import type { Context } from "hono";
import { z } from "zod";
import type { JsonObject } from "../../functions/src/platform/json.ts";
import type { Message, Part, World } from "./host.ts";
import { nextId } from "./requests.ts";
import { PROCESSING_MS } from "./video.ts";

const LIFE_MS = 86_400_000;

const Container = z.object({
  owner: z.string(),
  at: z.number(),
  state: z.enum(["IN_PROGRESS", "FINISHED", "PUBLISHED"]),
  /** Why it will end in `ERROR`. */
  problem: z.string().optional(),
  payload: z.looseObject({
    image_url: z.string().optional(),
    alt_text: z.string().optional(),
    video_url: z.string().optional(),
    children: z.string().optional(),
    is_carousel_item: z.boolean().optional(),
    link_attachment: z.string().optional(),
    reply_to_id: z.string().optional(),
  }),
});
type Container = z.output<typeof Container>;

export interface ContainerStore {
  add(owner: string, payload: JsonObject, problem?: string): string;
  /** A container is ready once somebody has asked after it, and one with a video after a while. */
  stateOf(id: string): { state: string; problem?: string } | undefined;
  /** Whether these are the owner's ready items, and so many that a carousel can be made of them. */
  areChildren(owner: string, ids: string, max: number): boolean;
  /** The video or the pictures of a container that has been taken. */
  partsOf(payload: Container["payload"]): Part[];
  /** Undefined unless it is this owner's and is ready. It is then used up. */
  take(owner: string, id: string): Container["payload"] | undefined;
  postsOf(c: Context, to: string, areReplies?: boolean): Message[];
}

/** The two steps in which Instagram and Threads post. */
export function containerStore(world: World): ContainerStore {
  const read = (id: string): Container | undefined =>
    Container.safeParse(world.state.get(`container:${id}`)).data;
  const isStale = ({ at }: Container): boolean => world.now() - at > LIFE_MS;
  const write = (id: string, container: Container): void =>
    world.state.set(`container:${id}`, container as JsonObject);

  function partsOf({
    children,
    video_url,
    image_url,
    alt_text = "",
  }: Container["payload"]): Part[] {
    if (children) return children.split(",").flatMap((id) => partsOf(read(id)?.payload ?? {}));
    if (video_url) return [{ kind: "video", url: video_url, text: "" }];
    return image_url ? [{ kind: "image", url: image_url, text: alt_text }] : [];
  }

  return {
    add(owner, payload, problem) {
      const id = `179${nextId(world)}`;
      world.state.set(`container:${id}`, {
        owner,
        payload,
        problem,
        at: world.now(),
        state: "IN_PROGRESS",
      });
      return id;
    },
    stateOf(id) {
      const container = read(id);
      if (!container || container.state === "PUBLISHED") return container;
      const { payload, problem, at } = container;
      if (payload.video_url && world.now() - at < PROCESSING_MS) return { state: "IN_PROGRESS" };
      if (problem) return { state: "ERROR", problem };
      write(id, { ...container, state: "FINISHED" });
      return { state: isStale(container) ? "EXPIRED" : "FINISHED" };
    },
    areChildren(owner, ids, max) {
      const children = ids.split(",").map(read);
      const isItem = (child: Container | undefined): boolean =>
        child?.owner === owner &&
        child.state === "FINISHED" &&
        child.payload.is_carousel_item === true;
      return children.length >= 2 && children.length <= max && children.every(isItem);
    },
    partsOf,
    take(owner, id) {
      const container = read(id);
      if (container?.owner !== owner || container.state !== "FINISHED" || isStale(container))
        return undefined;
      if (container.payload.is_carousel_item) return undefined;
      write(id, { ...container, state: "PUBLISHED" });
      return container.payload;
    },
    postsOf: (c, to, areReplies = false) =>
      world
        .shown()
        .filter((message) => message.to === to && Boolean(message.replyTo) === areReplies)
        .toReversed()
        .slice(0, Number(c.req.query("limit") ?? 25)),
  };
}

/** What is wrong with the video at this address, in the words of Threads. */
export async function videoProblem(
  world: World,
  url: string,
  { min, max }: { min: number; max: number },
): Promise<string | undefined> {
  const file = await world.fetchVideo(url);
  if (!file) return "FAILED_DOWNLOADING_VIDEO";
  if (file.seconds < min || file.seconds > max) return "INVALID_DURATION";
  return file.width > 1920 || file.width > 10 * file.height ? "INVALID_ASPEC_RATIO" : undefined;
}
