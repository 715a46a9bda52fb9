import { siThreads } from "simple-icons";
import { z } from "zod";
import { cardLinkOf } from "../../content/message/copy.ts";
import { attachments, cardAt, describedImage, line } from "../../content/message/parts.ts";
import type { ConnectionRecord } from "../../contracts/Integration.ts";
import { oneByOne } from "../../toolkit/after.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { icon } from "../../toolkit/icon.ts";
import { imageRefused, postAlongWithImage } from "../../toolkit/image.ts";
import { postPictures } from "../../toolkit/meta/carousel.ts";
import { type Containers, postsOf, reconcileContainer } from "../../toolkit/meta/containers.ts";
import { PastedToken } from "../../toolkit/meta/graph.ts";
import { changeNode, insightsOf } from "../../toolkit/meta/nodes.ts";
import { copyOf, writing } from "../../toolkit/publishing.ts";
import { accountOf, threadsAccess, threadsApi } from "./access.ts";
import { contentOf, publishAnyhow } from "./publish.ts";
import { briefFor } from "./text.ts";

export default defineChannel({
  id: "threads",
  name: "Threads",
  category: "social",
  iconUrl: icon(siThreads),
  look: { layout: "feed", accent: "#4db5ff", paper: "#101010", ink: "#f3f5f7" },
  description: "Posts to a Threads profile, with the post's picture or else a link card.",
  setupHelp:
    "Choose Connect and sign in. With a Meta app of your own, paste a long-lived Threads token instead. Crier renews access by itself, but a private profile must be connected again every 90 days.",
  operatorHelp:
    "The operator adds the Threads use case to a Meta app, which gives it an id and a secret of its own (`oauthApps.threads`). Until it has passed App Review for `threads_basic` and `threads_content_publish`, only profiles that are invited as Threads Testers can connect. Removal and results need `threads_delete` and `threads_manage_insights`, and a thread or a link in a reply `threads_manage_replies` and `threads_read_replies`. Add them to the use case, and name them with `crier secrets set threads --scopes`.",
  config: z.strictObject({ accessToken: PastedToken }),

  create(services) {
    const containersOf = ({ tokens }: ConnectionRecord): Containers => ({
      name: "Threads",
      api: threadsApi(services, tokens?.accessToken),
      accountId: tokens?.account?.id ?? "me",
      edges: { media: "threads", publish: "threads_publish" },
      fields: { state: "status", problem: "error_message", text: "text" },
      // Only a picture or a card takes any processing.
      failureOfProblem: (problem) => imageRefused("Threads", problem || "it gave no reason"),
    });
    const repliesOf = (connection: ConnectionRecord): Containers => {
      const network = containersOf(connection);
      return { ...network, edges: { ...network.edges, list: "replies" } };
    };

    return {
      pictureNeeds: {
        formats: ["jpeg", "png"],
        maxBytes: 8_000_000,
        maxEdge: 1440,
        ratio: { min: 0.1, max: 10 },
        addressDays: 1,
      },
      ...threadsAccess(services),
      ...writing(
        services.ai,
        briefFor,
        (copy, ctx) =>
          ctx.post.images && !ctx.post.video
            ? { media_type: "CAROUSEL", text: copy.text }
            : contentOf(copy, ctx, ctx.post.image),
        (text, ctx, _payload, copy) => [
          line("text", text),
          ...(attachments(ctx.post) ?? [
            describedImage(ctx.post.image) ?? cardAt(cardLinkOf(copy, ctx)),
          ]),
        ],
      ),

      async healthCheck({ tokens }) {
        await accountOf(threadsApi(services, tokens?.accessToken));
        return { status: "healthy" };
      },

      galleryNeeds: () => ({ max: 20 }),
      videoNeeds: () => ({
        maxBytes: 1_000_000_000,
        seconds: { max: 300 },
        ratio: { min: 0.01, max: 10 },
        framesPerSecond: { min: 23, max: 60 },
        maxWidth: 1920,
      }),

      publish(ctx) {
        const [network, copy] = [containersOf(ctx.connection), copyOf(ctx.content)];
        if (ctx.video) return publishAnyhow(network, ctx, contentOf(copy, ctx, undefined));
        return postPictures(network, ctx, {
          item: { media_type: "IMAGE" },
          carousel: (content) => publishAnyhow(network, ctx, { ...content, text: copy.text }),
          single: (picture) =>
            postAlongWithImage(
              ctx,
              async () => picture,
              (image) => publishAnyhow(network, ctx, contentOf(copy, ctx, image)),
            ),
        });
      },

      takesThreads: true,
      replying: {},
      reply: (ctx) =>
        publishAnyhow(repliesOf(ctx.connection), ctx, {
          media_type: "TEXT",
          text: copyOf(ctx.content).text,
          reply_to_id: ctx.inReplyTo.parent,
        }),
      findReply: (ctx) => reconcileContainer(repliesOf(ctx.connection), ctx),

      remove: (connection, sent) =>
        changeNode(postsOf(containersOf(connection)), sent, { method: "DELETE" }),
      ...oneByOne((connection, sent) =>
        insightsOf(containersOf(connection).api, sent.externalRef, [
          "likes",
          "reposts",
          "replies",
          "views",
        ]),
      ),

      reconcile: (ctx) => reconcileContainer(containersOf(ctx.connection), ctx),
    };
  },
});
