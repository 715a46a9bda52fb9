import type { Context } from "hono";
import { z } from "zod";
import type { Message, World } from "./host.ts";
import { nextId } from "./requests.ts";

const LIFE_MS = 86_400_000;

const Container = z.object({
  owner: z.string(),
  at: z.number(),
  state: z.enum(["IN_PROGRESS", "FINISHED", "PUBLISHED"]),
  payload: z.record(z.string(), z.string()),
});
type Container = z.output<typeof Container>;

export interface ContainerStore {
  add(owner: string, payload: Record<string, string>): string;
  /** A container is ready once somebody has asked after it. */
  stateOf(id: string): string | undefined;
  /** Undefined unless it is this owner's and is ready. It is then used up. */
  take(owner: string, id: string): Container["payload"] | undefined;
  postsOf(c: Context, to: string): Message[];
}

/** The two steps in which Instagram and Threads post. */
export function containerStore(world: World): ContainerStore {
  const read = (id: string): Container | undefined =>
    Container.safeParse(world.state.get(`container:${id}`)).data;
  const isStale = ({ at }: Container): boolean => world.now() - at > LIFE_MS;
  return {
    add(owner, payload) {
      const id = `179${nextId(world)}`;
      world.state.set(`container:${id}`, { owner, payload, at: world.now(), state: "IN_PROGRESS" });
      return id;
    },
    stateOf(id) {
      const container = read(id);
      if (!container || container.state === "PUBLISHED") return container?.state;
      world.state.set(`container:${id}`, { ...container, state: "FINISHED" });
      return isStale(container) ? "EXPIRED" : "FINISHED";
    },
    take(owner, id) {
      const container = read(id);
      if (container?.owner !== owner || container.state !== "FINISHED" || isStale(container))
        return undefined;
      world.state.set(`container:${id}`, { ...container, state: "PUBLISHED" });
      return container.payload;
    },
    postsOf: (c, to) =>
      world
        .shown()
        .filter((message) => message.to === to)
        .toReversed()
        .slice(0, Number(c.req.query("limit") ?? 25)),
  };
}
