import logo from "@iconify-icons/logos/linkedin-icon";
import { z } from "zod";
import { textOrNumber } from "../../../platform/input.ts";
import type { ConnectionRecord, HealthStatus, PublishResult } from "../../contracts/Integration.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { postWithPictures } from "../../toolkit/gallery.ts";
import { colorIcon } from "../../toolkit/icon.ts";
import { copyOf, writing } from "../../toolkit/publishing.ts";
import { readBack } from "../../toolkit/read-back.ts";
import { LinkedInApi } from "./api.ts";
import { linkedInOAuth } from "./oauth.ts";
import { contentOf, partsOf, postOf, videoContentOf } from "./post.ts";
import { briefFor, toLittleText } from "./text.ts";

const PAGE_URN = "urn:li:organization:";

const Config = z.strictObject({
  organizationId: textOrNumber(
    z
      .string()
      .overwrite((text) => text.replace(PAGE_URN, ""))
      .regex(/^\d{1,20}$/, "must be the number in the address of the page's admin view."),
  )
    .optional()
    .meta({
      title: "Company page",
      isAdvanced: false,
      description:
        "The number in linkedin.com/company/12345/admin, or the page's URN. Leave it empty to post as yourself",
    }),
});

export default defineChannel({
  id: "linkedin",
  name: "LinkedIn",
  category: "social",
  iconUrl: colorIcon(logo),
  look: { layout: "feed", accent: "#0a66c2" },
  description: "Posts as a member or a company page, with an article card and the post's picture.",
  setupHelp:
    "For a company page, fill in its id first. Then choose Connect and sign in, for a page as one of its admins. Access usually lasts 60 days, and Crier warns you a week before you must connect again. A member's posts cannot be read back, so one whose answer was lost waits for you to resend it or mark it as sent.",
  operatorHelp:
    "The operator needs an app with the products Share on LinkedIn and Sign In with OpenID Connect (`oauthApps.linkedin`), and for pages a second with the Community Management API (`oauthApps.linkedin-pages`), unless the first has that too. A page's link in a comment may need `w_organization_social_feed` and `r_organization_social_feed`, which `crier secrets set --scopes` names.",
  config: Config,

  create(services) {
    const { adapt, preview } = writing(
      services.ai,
      briefFor,
      (copy, ctx) => {
        const hasCard = !ctx.post.images && !ctx.post.video;
        return postOf(
          authorOf(ctx.connection),
          copy.text,
          ctx,
          hasCard ? contentOf(copy, ctx) : undefined,
        );
      },
      partsOf,
    );

    return {
      refusesSameWords: true,
      pictureNeeds: { formats: ["jpeg", "png", "gif"], maxBytes: 8_000_000, maxEdge: 2560 },
      ...linkedInOAuth(services),
      targetOf: (config) => Config.parse(config).organizationId ?? "member",

      async healthCheck({ tokens, config }) {
        const api = new LinkedInApi(services, tokens);
        const { organizationId } = Config.parse(config);
        if (!api.may(organizationId ? "w_organization_social" : "w_member_social")) {
          return unhealthy(
            "A connection cannot change between a member and a page. Change it back, and add a new connection.",
          );
        }
        if (!organizationId) await api.member();
        else if (!(await api.pageIds()).includes(organizationId)) {
          return unhealthy("The member may not post to this page. Check the id and their role.");
        }
        return { status: "healthy" };
      },

      async listChoices({ tokens }) {
        const api = new LinkedInApi(services, tokens);
        const ids = api.may("rw_organization_admin") ? await api.pageIds() : [];
        return Promise.all(
          ids.map(async (id) => ({
            field: "organizationId",
            value: id,
            label: (await api.pageName(id)) ?? `Page ${id}`,
          })),
        );
      },

      adapt,
      preview(ctx) {
        const shown = preview(ctx);
        return { ...shown, text: toLittleText(shown.text, ctx) };
      },

      galleryNeeds: () => ({ max: 20 }),
      videoNeeds: () => ({
        maxBytes: 500_000_000,
        seconds: { min: 3, max: 1800 },
        ratio: { min: 1 / 2.4, max: 2.4 },
      }),
      uploadVideo: (connection, video) =>
        new LinkedInApi(services, connection.tokens).uploadVideo(video, authorOf(connection)),
      processedVideo: async ({ tokens }, urn) =>
        (await new LinkedInApi(services, tokens).isVideoAvailable(String(urn))) ? urn : undefined,

      async publish(ctx) {
        const api = new LinkedInApi(services, ctx.tokens);
        const [author, copy] = [authorOf(ctx.connection), copyOf(ctx.content)];
        const post = (content: object | undefined): Promise<PublishResult> =>
          api.post(postOf(author, copy.text, ctx, content));
        if (ctx.video) return post(videoContentOf(ctx.video.upload, ctx));
        return postWithPictures<string>(ctx, {
          upload: (image) => api.upload(image, author),
          post: (pictures) => post(contentOf(copy, ctx, pictures)),
        });
      },

      replying: {},
      reply: ({ tokens, connection, content, inReplyTo }) =>
        new LinkedInApi(services, tokens).comment(
          inReplyTo.root,
          authorOf(connection),
          copyOf(content).text,
        ),
      async findReply(ctx) {
        const api = new LinkedInApi(services, ctx.connection.tokens);
        return readBack(ctx, await api.commentsBy(authorOf(ctx.connection), ctx.inReplyTo.root));
      },

      edit: (ctx) =>
        new LinkedInApi(services, ctx.connection.tokens).edit(
          ctx.sent.externalRef,
          toLittleText(copyOf(ctx.content).text, ctx),
        ),
      remove: ({ tokens }, sent) => new LinkedInApi(services, tokens).remove(sent.externalRef),
      measuring: { batchSize: 20 },
      // A member's figures need a product that LinkedIn does not give to an app that signs people in.
      figuresOf: async (connection, sent) =>
        authorOf(connection).startsWith(PAGE_URN)
          ? new LinkedInApi(services, connection.tokens).figures(
              authorOf(connection),
              sent.map(({ externalRef }) => externalRef),
            )
          : new Map(),

      canReconcile: (config) => config.organizationId !== undefined,

      async reconcile(ctx) {
        const api = new LinkedInApi(services, ctx.connection.tokens);
        const timeline = await api.latestPosts(authorOf(ctx.connection));
        return readBack(ctx, timeline);
      },
    };
  },
});

function unhealthy(problem: string): HealthStatus {
  return { status: "unhealthy", message: `organizationId: ${problem}` };
}

function authorOf({ config, tokens }: ConnectionRecord): string {
  const { organizationId } = Config.parse(config);
  return organizationId ? PAGE_URN + organizationId : (tokens?.extras?.personUrn ?? "");
}
