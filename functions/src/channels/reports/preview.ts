import { clock } from "../../platform/clock.ts";
import { notFound } from "../../platform/errors.ts";
import { keepingLast, lazy } from "../../platform/lazy.ts";
import { read } from "../../platform/store/reads.ts";
import { plainText } from "../content/html/html-to-text.ts";
import { wasCut } from "../content/text/fit.ts";
import { ownTemplate } from "../content/typed.ts";
import {
  type AdaptablePost,
  type Integration,
  isAdaptableIntegration,
  isPicturedIntegration,
  isPublishableIntegration,
  type Look,
  type MessageContext,
  type Preview,
} from "../contracts/Integration.ts";
import { galleryFor } from "../dispatch/attempt/gallery.ts";
import { pictureFor, previewProcessor, takesPicture } from "../dispatch/attempt/picture.ts";
import { canAskModel, whyNoModel } from "../dispatch/attempt/write-content.ts";
import { videoAt } from "../media/video.ts";
import { type Connection, redactorFor, toRecord } from "../model/connection/connection.ts";
import { settingsFor } from "../model/connection/event-settings.ts";
import { parseSettings } from "../model/connection/parse-settings.ts";
import { type Condition, unmetConditions } from "../model/connection/rules.ts";
import {
  customTextWarnings,
  messageContext,
  tryTemplate,
} from "../model/delivery/message-context.ts";
import { layoutAsSent } from "../model/delivery/thread.ts";
import { mayBeTold } from "../model/post/visibility.ts";
import { type Reason, reason } from "../model/reasons.ts";
import { reasonToSkip } from "../model/routing/filters.ts";
import type { Site } from "../model/site/site.ts";
import { services } from "../registry.ts";
import { connectionsOf } from "../store/connection-cache.ts";
import { openCredentials } from "../store/credentials.ts";
import { integrationsOf } from "../store/integrations.ts";
import { deliveryRef } from "../store/refs.ts";
import { assertMappingWorks, mapFields, renderTemplates } from "../toolkit/mapping.ts";
import { ChannelError } from "../toolkit/results.ts";
import { type Outlook, outlookFor } from "./outlook.ts";
import { withinLimits } from "./preview-limits.ts";
import { cutToCount, loadMedia, type Media, type MediaPreview } from "./preview-media.ts";
import { partsOfUpdate, pictureIn, shownIn } from "./preview-parts.ts";
import { type PicturePreview, previewPicture, servedAddress } from "./preview-picture.ts";
import { type PreviewRequest, postOf } from "./preview-request.ts";
import { getShare } from "./shares.ts";

/** Each may add 140 KB to the reply. Later connections are previewed without theirs. */
const MAX_PICTURES = 30;

export interface ConnectionPreview extends Partial<Preview>, MediaPreview {
  connectionId: string;
  integrationId: string;
  /** Why the connection would not get this post. */
  skipped?: Reason;
  unmetRules?: Condition[];
  isCut?: true;
  isTemplated?: true;
  modelWillWrite: boolean;
  card?: Pick<AdaptablePost, "title" | "excerpt" | "url">;
  look?: Look;
  takesPicture?: boolean;
  picture?: PicturePreview & { takesAlt: boolean };
  forecast?: Outlook["forecast"];
  isSameWords?: true;
  warnings?: string[];
}

type WordsWith = (image: AdaptablePost["image"]) => Partial<ConnectionPreview>;

/** What each connection would receive for a post. Sends nothing and stores nothing. */
export async function previewPost(
  site: Site,
  request: PreviewRequest,
): Promise<ConnectionPreview[]> {
  const all = await connectionsOf(site);
  const chosen = [...new Set(request.connections ?? all.keys())].map((id) => {
    const connection = all.get(id);
    if (!connection) throw notFound("connection");
    return connection;
  });
  const integrations = await integrationsOf(chosen);
  const keepsHtml = request.settings?.fullPost ? true : site.keepsHtml;
  const post = await postOf({ ...site, keepsHtml }, request);
  const hasModel = lazy(() => canAskModel(site));
  const outlookOn = await outlookFor(site, request, post);
  const share = request.shareId === undefined ? undefined : await getShare(site, request.shareId);
  const isUpdate = share?.state === "live";
  const waiting =
    share && !isUpdate ? (await read(deliveryRef(site.id, share.deliveryId)))?.data : undefined;

  /** By connection id. They are loaded last, so that a slow site uses none of the texts' time. */
  const pictures = new Map<string, Media & { wordsWith: WordsWith }>();

  async function previewFor(stored: Connection): Promise<ConnectionPreview> {
    const identity = {
      connectionId: stored.id,
      integrationId: stored.integrationId,
      modelWillWrite: false,
    };
    const integration = integrations.get(stored.integrationId);
    if (!integration) return { ...identity, skipped: reason("integration_removed") };
    if (request.post && !mayBeTold(request.type, request.post))
      return { ...identity, skipped: reason("post_private") };

    const tried = parseSettings(integration, request.settings, stored.settings);
    const connection = { ...stored, settings: tried };
    const settings = settingsFor(tried, request.type);
    const event = { type: request.type, createdAt: clock.now(), reshare: false, importing: false };
    const skipped = reasonToSkip({ site, connection, integration }, event, post);
    if (skipped?.code === "not_subscribed" || skipped?.code === "declined")
      return { ...identity, skipped };

    const credentials = await openCredentials(connection);
    const record = toRecord(site, connection, credentials);
    const customText =
      plainText(request.customText?.[stored.id] ?? request.note?.text ?? "") || undefined;
    const { forecast, retelling, hasHad } = await outlookOn({ site, connection, integration });
    const ctx: MessageContext = {
      ...messageContext(integration, record, settings, {
        eventType: request.type,
        post,
        customText,
      }),
      ...(share && isUpdate && layoutAsSent(share)),
      repeat:
        waiting?.plan?.repeat?.number ??
        (customText ? undefined : share ? waiting?.retelling : retelling),
    };
    await renderTemplates(ctx, settings);
    assertMappingWorks(integration, settings, ctx);
    const picture = pictureFor({ site, connection, integration }, ctx, "preview", previewProcessor);
    const gallery = galleryFor({ site, connection, integration }, ctx, "preview", previewProcessor);
    const media = { integration, ctx, picture, gallery };
    const leftOut = cutToCount(media);
    const isByAddress =
      isPicturedIntegration(integration) && integration.pictureNeeds.addressDays !== undefined;
    // As in a send, a picture's address becomes the post's image, which can change the whole layout.
    const wordsWith: WordsWith = (image) => {
      if (picture && (isByAddress || ctx.post.video)) ctx.post.image = image;
      ctx.shownPicture = picture && image;
      const preview = tryTemplate(integration, { ...ctx, ...mapFields(ctx, settings) });
      const { title, excerpt, url } = ctx.post;
      const shown = preview && shownIn(preview);
      const json = JSON.stringify({
        ...preview,
        ...shown,
        ...(shown && isUpdate && { parts: partsOfUpdate(integration, shown.parts) }),
        card: { title, excerpt, url },
        isCut: isCustomTextCut(integration, ctx, preview) || undefined,
      });
      return { isCut: undefined, ...JSON.parse(redactorFor(credentials)(json)) };
    };
    try {
      const words = wordsWith(ctx.post.image ?? { url: servedAddress(), alt: ctx.post.title });
      if ((picture || ctx.post.video) && request.withPictures && pictures.size < MAX_PICTURES)
        pictures.set(stored.id, { ...media, wordsWith });
      const modelWillWrite =
        isAdaptableIntegration(integration) &&
        !isUpdate &&
        !whyNoModel(settings, ctx) &&
        (await hasModel());
      const isSameWords =
        !modelWillWrite &&
        integration.refusesSameWords &&
        hasHad(words.parts?.find(({ kind }) => kind === "text")?.text ?? "");
      return {
        ...{ ...identity, ...words, skipped, forecast, modelWillWrite },
        look: integration.metadata.look,
        takesPicture: takesPicture(integration, ctx),
        isSameWords: isSameWords || undefined,
        isTemplated: ownTemplate(ctx) === undefined ? undefined : true,
        unmetRules:
          skipped?.code === "rules_not_met" && settings.rules
            ? unmetConditions(settings.rules, post)
            : undefined,
        warnings: [...customTextWarnings(integration, customText), ...leftOut],
      };
    } catch (error) {
      if (!(error instanceof ChannelError)) throw error;
      return {
        ...identity,
        skipped: { code: error.failure.code ?? "rejected", message: error.message },
      };
    }
  }

  const texts = await withinLimits(chosen, previewFor);
  const fileAt = keepingLast((url: string) => videoAt(services().http, url));
  return Promise.all(
    texts.map(async (text) => {
      const media = pictures.get(text.connectionId);
      const integration = integrations.get(text.integrationId);
      const isPublic = integration !== undefined && isPublishableIntegration(integration);
      const {
        image,
        isUnreachable,
        picture: loaded,
        ...shown
      } = media ? await loadMedia(media, fileAt) : await previewPicture(undefined);
      // A notification passes on the address of an image that Crier cannot reach.
      const words = media?.wordsWith(isUnreachable && !isPublic ? media.ctx.post.image : image);
      const warnings = [...(text.warnings ?? []), ...shown.warnings];
      const whole = { ...text, ...words, ...shown };
      const use = pictureIn(whole.parts ?? []);
      return {
        ...whole,
        picture: loaded && use && { ...loaded, ...use },
        warnings: warnings.length > 0 ? warnings : undefined,
      };
    }),
  );
}

function isCustomTextCut(
  integration: Integration,
  ctx: MessageContext,
  preview: Preview | undefined,
): boolean {
  if (ctx.customText === undefined || !preview) return false;
  // The post's own title may have an ellipsis, or need one.
  const rest = integration.preview?.({ ...ctx, customText: "-" })?.text ?? "";
  return wasCut(ctx.customText + rest, [preview.text, ...(preview.replies ?? [])].join(""));
}
