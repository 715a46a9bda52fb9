import { mdiStorefront } from "@mdi/js";
import { z } from "zod";
import { derivedId } from "../../../platform/ids.ts";
import type { Brief } from "../../content/ai/brief.ts";
import type { Copy } from "../../content/message/copy.ts";
import { bareImage, line } from "../../content/message/parts.ts";
import { withoutLink } from "../../content/text/links.ts";
import type { ConnectionRecord, MessageContext, Place } from "../../contracts/Integration.ts";
import { choicesOf, choose, onlyPlace } from "../../toolkit/choices.ts";
import { chosen } from "../../toolkit/config.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { googleSignIn } from "../../toolkit/google.ts";
import { icon } from "../../toolkit/icon.ts";
import { imageWarnings, postAlongWithImage } from "../../toolkit/image.ts";
import { handOver, pendingIdOf } from "../../toolkit/pending.ts";
import { copyOf, saveStep, writing } from "../../toolkit/publishing.ts";
import { ABSENT, findByLink, onceListed } from "../../toolkit/read-back.ts";
import { resultOfError } from "../../toolkit/thrown.ts";
import { BusinessApi } from "./api.ts";

const SCOPE = "https://www.googleapis.com/auth/business.manage";
const CHOICE = {
  field: "location",
  ifNone: "Sign in with an account that manages a verified business",
};

const Config = z.strictObject({
  location: chosen(
    z
      .string()
      .regex(/^accounts\/[\w-]+\/locations\/[\w-]+$/, "is not an id. Choose one from the list.")
      .meta({ title: "Location", description: "Needed only if the account manages more than one" }),
  ).optional(),
});
/** Saved before the post is made, since an edit may change either. */
const Intent = z.object({ location: z.string(), link: z.string() });

export default defineChannel({
  id: "google-business",
  name: "Google Business Profile",
  category: "social",
  iconUrl: icon({ path: mdiStorefront, hex: "4285f4" }),
  look: { layout: "photo", accent: "#1a73e8" },
  description:
    "Posts an update with a Learn more button to a business's listing in Google Search and Maps.",
  setupHelp:
    "Choose Connect, and sign in as an owner or manager of the business. By doing so you agree that Crier posts there for you. If the account has several locations, then choose one. Google reviews each post, and it counts as delivered only once it is live. Google rejects phone numbers, and posts that are not about the business.",
  operatorHelp:
    "The operator registers a Google OAuth client (`oauthApps.google-business`), and enables the My Business Account Management, My Business Business Information and Google My Business APIs. Google must approve the project, and refuses every call until then. Its policy lets the operator automate their own use, but forbids letting clients reach the project by scripts. So a person always signs in, and Crier's MCP server does not post here. Ask Google before you give API keys to clients who use this channel.",
  config: Config,

  create(services) {
    const { http, ai, configOf } = services;
    const { handleCallback, ...oauth } = googleSignIn(services, "google-business", SCOPE);
    const apiFor = ({ tokens }: Pick<ConnectionRecord, "tokens">): BusinessApi =>
      new BusinessApi(http, tokens);
    async function locationOf(connection: ConnectionRecord): Promise<string> {
      const { location } = configOf(connection);
      return (
        location ?? choose(withoutNames(await apiFor(connection).locations()), undefined, CHOICE).id
      );
    }

    return {
      refusesAgents: true,
      pictureNeeds: {
        formats: ["jpeg", "png"],
        maxBytes: 5_000_000,
        maxEdge: 2048,
        // Google refuses a picture with a short side.
        ratio: { min: 0.5, max: 2 },
        addressDays: 2,
      },
      ...oauth,
      ...writing(
        ai,
        briefFor,
        (copy, ctx) => postOf(copy, ctx, ctx.post.image?.url),
        (_text, { post }, { summary }) => [
          bareImage(post.image),
          line("text", summary),
          line("text", post.url && "Learn more", post.url),
        ],
      ),

      async handleCallback(ctx) {
        const tokens = await handleCallback(ctx);
        const locations = await apiFor({ tokens }).locations();
        const places = locations.length === 1 ? withoutNames(locations) : [];
        return { ...tokens, places };
      },
      configFrom: ({ places }) => onlyPlace(CHOICE.field, places),
      // A location is the same one through whichever account it is reached.
      targetOf: (config) => Config.parse(config).location?.split("/").at(-1) ?? "",
      listChoices: async (connection) =>
        choicesOf(CHOICE.field, await apiFor(connection).locations()),

      // It asks the API for posts, which is enabled apart from those that signing in uses.
      async healthCheck(connection) {
        await apiFor(connection).latestPosts(await locationOf(connection), 1);
        return { status: "healthy" };
      },

      async publish(ctx) {
        const location = await locationOf(ctx.connection);
        await saveStep(ctx, { intent: { location, link: derivedId(ctx.post.url) } });
        return postAlongWithImage(
          ctx,
          async () => ctx.post.image?.url,
          (image) =>
            handOver(ctx, () =>
              apiFor(ctx).create(location, postOf(copyOf(ctx.content), ctx, image)),
            ).catch((error: unknown) => resultOfError(error, true)),
        );
      },

      edit: (ctx) =>
        apiFor(ctx.connection).edit(ctx.sent.externalRef, wordsOf(copyOf(ctx.content), ctx)),
      remove: (connection, sent) => apiFor(connection).remove(sent.externalRef),

      async reconcile(ctx) {
        const [api, intent] = [apiFor(ctx.connection), Intent.safeParse(ctx.progress.intent).data];
        if (!intent) return ABSENT;
        let name = pendingIdOf(ctx);
        if (!name) {
          const { posts, hasMore } = await api.latestPosts(intent.location);
          // A rejected post is never taken for one whose answer was lost, since it may be an earlier try.
          const timeline = {
            posts: posts.filter(({ progress }) => progress.verdict !== "refused"),
            hasMore,
          };
          const found = findByLink(ctx, timeline, intent.link);
          if (found.verdict !== "delivered") return onceListed(ctx, found);
          name = String(found.externalRef);
        }
        const message = "The post was deleted at Google while it was in review.";
        const progress = (await api.progressOf(name)) ?? { verdict: "refused", message };
        return { ...progress, warnings: imageWarnings(ctx) };
      },
    };
  },
});

/** For a list that is stored, since Google's policy lets its content be kept for only 30 days. */
function withoutNames(locations: Place[]): Place[] {
  return locations.map(({ id }, index) => ({ id, name: `Location ${index + 1}` }));
}

function briefFor({ post }: MessageContext): Brief {
  return {
    format: {
      limit: 1500,
      measure: (text) => withoutLink(text, post.url).length,
      escape: (text) => text,
    },
    guidance:
      "This is an update on a business's Google listing, read by people who are deciding whether to visit. Put what matters in the first sentence. Give no phone number and no hashtags, since Google rejects the first and ignores the second. Put the link last, on a line of its own.",
    defaultTemplate: "{{ title }}\n\n{{ excerpt }}\n\n{{ link }}",
  };
}

function wordsOf(
  { text }: Copy,
  { post: { url } }: MessageContext,
): { summary: string; callToAction?: object } {
  const callToAction = url ? { actionType: "LEARN_MORE", url } : undefined;
  return { summary: withoutLink(text, url), callToAction };
}

function postOf(
  copy: Copy,
  ctx: MessageContext,
  sourceUrl: string | undefined,
): { summary: string; [field: string]: unknown } {
  return {
    languageCode: ctx.localeOverride ?? ctx.locale,
    topicType: "STANDARD",
    ...wordsOf(copy, ctx),
    media: sourceUrl && [{ mediaFormat: "PHOTO", sourceUrl }],
  };
}
