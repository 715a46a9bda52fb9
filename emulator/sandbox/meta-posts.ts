import type { Hono } from "hono";
import { z } from "zod";
import type { Message, World } from "./host.ts";
import { graphTime, metaError, noSuchObject, withFields, withToken } from "./meta.ts";
import { bodyIn, messageAt, reactionsTo, removeWithComments, repliesTo } from "./requests.ts";

const Comment = z.strictObject({ message: z.string().min(1).max(2200) });

type Reactions = ReturnType<typeof reactionsTo>;

interface PostNode {
  /** A route with the parameter `id`. */
  path: string;
  fieldsOf(message: Message, reactions: Reactions): Record<string, unknown>;
  ifGone?(): Response;
  /** What it calls the words and the time of a comment, if a post takes comments. */
  comments?: { text: string; time: string };
  /** The names of its insights. */
  metrics: Record<string, keyof Reactions>;
}

/** Reading, measuring and deleting a published post. */
export function postRoutes(
  app: Hono,
  world: World,
  { path, fieldsOf, metrics, comments, ifGone = noSuchObject }: PostNode,
): void {
  if (comments)
    app.on(
      ["GET", "POST"],
      `${path}/comments`,
      withToken(world, async (c) => {
        const post = messageAt(world, c.req.param("id"));
        if (!post) return ifGone();
        if (c.req.method === "GET") {
          const data = repliesTo(world, post).map(({ id, at, parts }) =>
            withFields(c, { id, [comments.text]: parts[0]?.text, [comments.time]: graphTime(at) }),
          );
          return c.json({ data });
        }
        const { body, payload } = await bodyIn(c, Comment);
        if (!body) return metaError(100, "Invalid parameter");
        const parts = [{ kind: "text", text: body.message } as const];
        return c.json({ id: world.show({ to: post.to, replyTo: post.id, parts, payload }).id });
      }),
    );
  app.on(
    ["GET", "DELETE"],
    [path, `${path}/insights`],
    withToken(world, (c) => {
      const id = c.req.param("id");
      const shown = messageAt(world, id);
      if (!shown) return ifGone();
      if (c.req.method === "DELETE") {
        if (comments) removeWithComments(world, shown);
        else world.remove(shown);
        return c.json({ success: true });
      }
      const reactions = reactionsTo(shown, world);
      if (!c.req.path.endsWith("/insights"))
        return c.json(withFields(c, { id, ...fieldsOf(shown, reactions) }));
      const asked = (c.req.query("metric") ?? "").split(",");
      const data = Object.entries(metrics)
        .filter(([name]) => asked.includes(name))
        .map(([name, kind]) => ({
          name,
          period: "lifetime",
          values: [{ value: reactions[kind] }],
        }));
      return data.length === asked.length
        ? c.json({ data })
        : metaError(100, "The value must be a valid insights metric");
    }),
  );
}
