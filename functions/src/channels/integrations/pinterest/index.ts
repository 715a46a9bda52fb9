import { siPinterest } from "simple-icons";
import { z } from "zod";
import { derivedId } from "../../../platform/ids.ts";
import type { Brief } from "../../content/ai/brief.ts";
import type { Copy } from "../../content/message/copy.ts";
import { bareImage, describedImage, line } from "../../content/message/parts.ts";
import { fitText } from "../../content/text/fit.ts";
import { withoutLink } from "../../content/text/links.ts";
import type { ConnectionRecord, MessageContext } from "../../contracts/Integration.ts";
import { choicesOf, choose, chosenId, onlyPlace } from "../../toolkit/choices.ts";
import { defineChannel } from "../../toolkit/define-channel.ts";
import { icon } from "../../toolkit/icon.ts";
import { oauth2Client } from "../../toolkit/oauth2.ts";
import { copyOf, saveStep, writing } from "../../toolkit/publishing.ts";
import { ABSENT, findByLink, onceListed } from "../../toolkit/read-back.ts";
import { PinterestApi } from "./api.ts";

const CHOICE = { field: "boardId", ifNone: "Create a board in Pinterest" };
const ALT_TEXT_LIMIT = 500;

const Config = z.strictObject({
  boardId: chosenId("Board", "Needed only if the account has more than one").optional(),
});
/** Saved before the Pin is made, since an edit may change either. */
const Intent = z.object({ boardId: z.string(), link: z.string() });

export default defineChannel({
  id: "pinterest",
  name: "Pinterest",
  category: "social",
  iconUrl: icon(siPinterest),
  look: { layout: "photo", accent: "#c8001e" },
  description: "Pins the post's picture to a board, once an editor has approved the Pin.",
  setupHelp:
    "Choose Connect and sign in to a business account. If it has several boards, then choose one. Pinterest's rules demand that a person chooses each Pin, so every post waits for an editor's approval. A post that has no image gets a title card.",
  operatorHelp:
    "The operator registers an app (`oauthApps.pinterest`), which Pinterest reviews. The public can see Pins only once the app has Standard access, for which Pinterest asks for a video of it in use.",
  config: Config,

  create(services) {
    const { http, ai } = services;
    const { exchangeCode, ...oauth } = oauth2Client(services, {
      name: "Pinterest",
      appId: "pinterest",
      authorizeUrl: "https://www.pinterest.com/oauth/",
      tokenUrl: "https://api.pinterest.com/v5/oauth/token",
      scopes: ["boards:read", "boards:write", "pins:read", "pins:write", "user_accounts:read"],
      scopeSeparator: ",",
      clientAuth: "basic",
      // Without it, an older app gets a refresh token that ends after a year.
      tokenParams: { continuous_refresh: "true" },
    });
    const apiFor = ({ tokens }: Pick<ConnectionRecord, "tokens">): PinterestApi =>
      new PinterestApi(http, tokens);

    return {
      approvalReason: "Pinterest's rules demand that a person chooses each Pin.",
      pictureNeeds: {
        formats: ["jpeg", "png"],
        maxBytes: 10_000_000,
        maxEdge: 1600,
        addressDays: 1,
        isRequired: true,
      },
      galleryNeeds: () => ({ max: 5, hasOneShape: true }),
      ...oauth,
      ...writing(
        ai,
        briefFor,
        (copy, ctx) => pinOf(copy, ctx, Config.parse(ctx.connection.config).boardId),
        (_text, { post }, { title, description }) => [
          line("heading", title, post.url),
          // A Pin has one alternative text.
          describedImage(post.image),
          ...(post.images?.slice(1).map(bareImage) ?? []),
          line("text", description),
        ],
      ),

      async handleCallback(ctx) {
        const tokens = await exchangeCode(ctx);
        const { id, name } = await apiFor({ tokens }).account();
        // Only a sole board is kept, since Pinterest's terms are against storing what its API returns.
        const boards = await apiFor({ tokens }).boards();
        return { ...tokens, account: { id, name }, places: boards.length === 1 ? boards : [] };
      },
      configFrom: ({ places }) => onlyPlace(CHOICE.field, places),
      targetOf: (config) => Config.parse(config).boardId ?? "",
      listChoices: async (connection) => choicesOf(CHOICE.field, await apiFor(connection).boards()),

      async healthCheck(connection) {
        const { isPersonal } = await apiFor(connection).account();
        choose(await apiFor(connection).boards(), Config.parse(connection.config).boardId, CHOICE);
        return {
          status: "healthy",
          message: isPersonal
            ? "This is a personal account, which Pinterest may close to apps. Convert it to a business account."
            : undefined,
        };
      },

      async publish(ctx) {
        const api = apiFor(ctx);
        const boardId =
          Config.parse(ctx.connection.config).boardId ??
          choose(await api.boards(), undefined, CHOICE).id;
        await saveStep(ctx, { intent: { boardId, link: derivedId(ctx.post.url) } });
        return api.pin(pinOf(copyOf(ctx.content), ctx, boardId));
      },

      remove: (connection, sent) => apiFor(connection).remove(sent.externalRef),

      async reconcile(ctx) {
        const intent = Intent.safeParse(ctx.progress.intent).data;
        if (!intent) return ABSENT;
        const pins = await apiFor(ctx.connection).latestPins(intent.boardId);
        return onceListed(ctx, findByLink(ctx, pins, intent.link));
      },
    };
  },
});

function briefFor({ post }: MessageContext): Brief {
  return {
    format: {
      limit: 800,
      measure: (text) => withoutLink(text, post.url).length,
      escape: (text) => text,
    },
    guidance:
      "This is the description of a Pin, and the subject is its title. People find Pins by searching, so use the words that they would search for, in two or three natural sentences. Put the link last, on a line of its own.",
    defaultTemplate: "{{ excerpt }}\n\n{{ link }}",
    subjectLimit: 100,
  };
}

function pinOf(
  { text, subject }: Copy,
  { post: { url, image, images } }: MessageContext,
  boardId?: string,
): { title?: string; description: string; [field: string]: unknown } {
  return {
    board_id: boardId,
    title: subject,
    description: withoutLink(text, url),
    link: url || undefined,
    alt_text: fitText(image?.alt ?? "", ALT_TEXT_LIMIT) || undefined,
    media_source: images
      ? {
          source_type: "multiple_image_urls",
          items: images.map((each) => ({ url: each.url, link: url || undefined })),
        }
      : { source_type: "image_url", url: image?.url },
  };
}
