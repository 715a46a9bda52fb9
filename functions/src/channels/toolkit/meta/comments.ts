import { z } from "zod";
import type { ConnectionRecord } from "../../contracts/Integration.ts";
import type { ReplyingIntegration } from "../../contracts/rich.ts";
import type { JsonApi } from "../json-api.ts";
import { copyOf } from "../publishing.ts";
import { onceListed, readBack } from "../read-back.ts";
import { GraphTime, Identified } from "./graph.ts";

const PAGE_SIZE = 50;
const Comments = z.object({ data: z.array(z.looseObject(Identified.shape)) });

interface Network {
  /** What it calls a comment's words and its time. */
  fields: { text: string; time: string };
  /** What else lists the newest first. */
  query?: Record<string, string>;
  /** The one that commenting needs. */
  scope: string;
}

/** The first comment on a post of Facebook or Instagram. */
export function commenting(
  apiFor: (connection: ConnectionRecord) => JsonApi,
  { fields, query, scope }: Network,
): Pick<ReplyingIntegration, "replying" | "reply" | "findReply"> {
  return {
    replying: {},

    async reply({ connection, content, inReplyTo }) {
      const api = apiFor(connection);
      const reply = await api.call(`${inReplyTo.root}/comments`, {
        json: { message: copyOf(content).text },
      });
      const comment = reply.ok ? reply.json(Identified) : undefined;
      if (comment) return { status: "ok", externalRef: comment.id };
      const failure = api.failureOf(reply);
      return failure.code === "no_permission"
        ? { ...failure, message: `${failure.message} The app needs ${scope} to comment.` }
        : failure;
    },

    async findReply(ctx) {
      const { data } = await apiFor(ctx.connection).read(
        Comments,
        `${ctx.inReplyTo.root}/comments`,
        {
          query: { ...query, fields: `id,${fields.text},${fields.time}`, limit: PAGE_SIZE },
        },
      );
      const posts = data.map((comment) => ({
        text: String(comment[fields.text] ?? ""),
        createdAt: GraphTime.safeParse(comment[fields.time]).data ?? 0,
        externalRef: comment.id,
      }));
      return onceListed(ctx, readBack(ctx, { posts, hasMore: posts.length >= PAGE_SIZE }));
    },
  };
}
