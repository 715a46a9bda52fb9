import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { unrecorded } from "../../../platform/outbound/scope.ts";
import type { Brief } from "../../content/ai/brief.ts";
import type { Copy } from "../../content/message/copy.ts";
import { attachments, bareImage, line } from "../../content/message/parts.ts";
import { fitText } from "../../content/text/fit.ts";
import { withoutHandles } from "../../content/text/handles.ts";
import type {
  ConnectionRecord,
  MessageContext,
  PublishResult,
} from "../../contracts/Integration.ts";
import { choicesOf, choose } from "../../toolkit/choices.ts";
import { chosen, destination, parseConfig, tokenField } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { postWithPictures } from "../../toolkit/gallery.ts";
import { escapeHtml } from "../../toolkit/html.ts";
import { letterIcon } from "../../toolkit/icon.ts";
import { imageWarnings } from "../../toolkit/image.ts";
import { handOver, pendingIdOf } from "../../toolkit/pending.ts";
import { copyOf, saveStep, writing } from "../../toolkit/publishing.ts";
import { ABSENT, readBack } from "../../toolkit/read-back.ts";
import { ChannelError, needsMending, rejected } from "../../toolkit/results.ts";
import { ServerAddress } from "../../toolkit/server.ts";
import { type Channel, PostizApi, QUEUED } from "./api.ts";
import { type Network, networkOf } from "./networks.ts";

const CHOICE = { field: "channelId", ifNone: "Add a channel in Postiz" };
const USUAL_TITLE_LIMIT = 100;

const Config = z.strictObject({
  apiKey: tokenField("API key"),
  channelId: chosen(
    z
      .string()
      .regex(/^[\w-]{1,100}$/, "is not an id. Choose one from the list.")
      .meta({ title: "Channel", description: "Needed only if Postiz has more than one" }),
  ).optional(),
  serverUrl: destination(
    ServerAddress.meta({ title: "Server", description: "Only if you run Postiz yourself" }),
  ).optional(),
  target: z
    .string()
    .max(200)
    .meta({
      title: "Place",
      description:
        "The subreddit for Reddit, the board's id for Pinterest, or the channel's id for Discord and Slack",
    })
    .optional(),
});
/** Until a health check has named the network, a text is fitted to the strictest. */
const Facts = z.object({ network: z.string().default("x"), channelId: z.string().optional() });

export default defineChannel({
  id: "postiz",
  name: "Postiz",
  category: "social",
  iconUrl: letterIcon("P", "#612bd3"),
  look: { layout: "feed", accent: "#612bd3" },
  description:
    "Posts through your Postiz account to a network such as TikTok, YouTube or Reddit, with no app of your own there.",
  setupHelp:
    "Connect the network in Postiz. Then copy the API key from its settings, and choose the channel. Make one connection for each network. A post counts as delivered only once Postiz has published it. Postiz cannot edit or remove it after that. YouTube gets only the posts that have an MP4 of their own.",
  config: Config,

  create({ http, ai, configOf }) {
    const apiFor = (connection: ConnectionRecord): PostizApi =>
      new PostizApi(http, configOf(connection));

    /** Throws unless the connection's channel can take a post. */
    async function channelOf(connection: ConnectionRecord): Promise<Channel> {
      const { channelId, target } = configOf(connection);
      const channel = choose(await apiFor(connection).channels(), channelId, CHOICE);
      const problem = problemWith(channel, target);
      if (problem) throw new ChannelError(needsMending(problem));
      return channel;
    }

    return {
      pictureNeeds: { formats: ["jpeg", "png"], maxBytes: 5_000_000, maxEdge: 1600 },
      ...writing(
        ai,
        briefFor,
        (copy, ctx) => {
          const { channelId: id = "", network: identifier } = Facts.parse(ctx.connection.facts);
          return postOf(copy, ctx, { id, identifier });
        },
        (text, { post, shownPicture }) => [
          line("text", text),
          ...(attachments(post, bareImage) ?? [bareImage(shownPicture)]),
        ],
      ),
      galleryNeeds: (connection) => ({ max: networkAt(connection).maxPictures ?? 4 }),
      videoNeeds: (connection) => ({ maxBytes: 1_000_000_000, ...networkAt(connection).video }),
      uploadVideo: (connection, video) => apiFor(connection).uploadVideo(video),
      // Postiz is handed the replies with the post, and sends them itself.
      takesThreads: true,
      replying: {},
      addressesOf(connection) {
        const { channelId = connection.facts.channelId, apiKey } = configOf(connection);
        return [String(channelId ?? apiKey)];
      },
      listChoices: async (connection) =>
        choicesOf(CHOICE.field, await apiFor(connection).channels()),

      async healthCheck(connection) {
        const { id, identifier } = await channelOf(connection);
        return { status: "healthy", facts: { channelId: id, network: identifier } };
      },

      async publish(ctx) {
        const [api, channel] = [apiFor(ctx.connection), await channelOf(ctx.connection)];
        await saveStep(ctx, { channelId: channel.id });
        async function post(uploads: unknown[]): Promise<PublishResult> {
          const { needs } = networkOf(channel.identifier);
          if (needs === "video" && !ctx.video)
            return rejected(
              `${channel.name} takes only videos. Publish a post that has an MP4.`,
              "no_video",
            );
          if (needs && uploads.length === 0)
            return rejected(
              `${channel.name} takes no post without a picture. Give the post a featured image, or turn on title cards, then retry.`,
              "no_picture",
            );
          return handOver(ctx, async () => {
            const id = await api.queue(postOf(copyOf(ctx.content), ctx, channel, uploads));
            // The post is queued whatever becomes of this look. Its answer has other posts' words, so it stays out of the log.
            const posts = await unrecorded(() => api.postsSince(clock.now())).catch(() => []);
            return {
              id,
              progress: posts.find((each) => each.externalRef === id)?.progress ?? QUEUED,
            };
          });
        }
        if (ctx.video) return post([ctx.video.upload]);
        return postWithPictures(ctx, {
          upload: (image) => api.upload(image),
          post: (pictures) => post(pictures.map(({ ref }) => ref)),
        });
      },

      async reconcile(ctx) {
        if (!ctx.progress.channelId) return ABSENT;
        const all = await apiFor(ctx.connection).postsSince(ctx.inDoubtSince);
        const posts = all.filter(({ channelId }) => channelId === ctx.progress.channelId);
        const externalRef = pendingIdOf(ctx);
        // A failed post is never taken for one whose answer was lost, since it may be an earlier try.
        const found = externalRef
          ? ({ verdict: "delivered", externalRef } as const)
          : readBack(ctx, {
              posts: posts.filter(({ progress }) => progress.verdict !== "refused"),
              hasMore: false,
            });
        if (found.verdict !== "delivered") return found;
        const progress = posts.find((each) => each.externalRef === found.externalRef)?.progress;
        // Whoever deleted it in Postiz may have done so after it was published.
        return progress
          ? { ...progress, warnings: imageWarnings(ctx) }
          : { verdict: "cannot_tell" };
      },
    };
  },
});

function problemWith(
  { name, identifier, disabled }: Channel,
  target: string | undefined,
): string | undefined {
  const network = networkOf(identifier);
  if (disabled)
    return `channelId: ${name} is turned off in Postiz. Turn it on there, then resume the connection.`;
  return network.target && !target
    ? `target: is needed for ${name}. Enter ${network.target}.`
    : undefined;
}

function networkAt({ facts }: Pick<ConnectionRecord, "facts">): Network {
  return networkOf(Facts.parse(facts).network);
}

function briefFor({ connection }: MessageContext): Brief {
  const { network } = Facts.parse(connection.facts);
  const { limit, measure, finish, takesNoReplies } = networkOf(network);
  return {
    format: { limit, measure, finish, escape: withoutHandles, typed: (text) => text },
    takesNoReplies,
    guidance: `This is for ${network}. Write as people do there, and say plainly what the post is about. Put the link last.`,
    defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}",
  };
}

function postOf(
  { text, replies = [] }: Copy,
  { post, connection }: MessageContext,
  { id, identifier }: Pick<Channel, "id" | "identifier">,
  uploads: unknown[] = [],
): object {
  const { settings, titleLimit = USUAL_TITLE_LIMIT } = networkOf(identifier);
  const { target = "" } = parseConfig(Config, connection);
  const title = fitText(withoutHandles(post.title), titleLimit);
  const inHtml = (words: string): string =>
    words
      .split("\n")
      .map((each) => `<p>${escapeHtml(each)}</p>`)
      .join("");
  return {
    integration: { id },
    value: [text, ...replies].map((part, index) => ({
      content: inHtml(part),
      image: index === 0 ? uploads : [],
    })),
    settings: { __type: identifier, ...settings?.({ title, url: post.url, target }) },
  };
}
