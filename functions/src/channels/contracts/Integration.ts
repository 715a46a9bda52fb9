import type { z } from "zod";
import type { Json, JsonObject } from "../../platform/json.ts";
import type { Look, Part } from "./message.ts";
import type { Gallery, Picture, PictureNeeds } from "./picture.ts";
import type { AdaptablePost, EventType, PostEventType } from "./post.ts";
import type { Video } from "./video.ts";

export type { Look, Part } from "./message.ts";
export type * from "./picture.ts";
export type { AdaptablePost, EventType, PostEventType };

export type IntegrationCategory = "notify" | "social" | "email" | "seo" | "ads" | "crm";
export type IntegrationSku = "free" | "channels" | "growth";
export type IntegrationCapability = "notify" | "adapt" | "publish";
export type IntegrationAuthType = "oauth2" | "webhook" | "apikey" | "none";

/** How an integration appears in the catalogue. */
export interface IntegrationMetadata {
  id: string;
  name: string;
  category: IntegrationCategory;
  sku: IntegrationSku;
  capabilities: IntegrationCapability[];
  authType: IntegrationAuthType;
  iconUrl: string;
  /** For drawing its messages. Plain if unset. */
  look?: Look;
  description?: string;
  /** Where the owner finds what the connection form asks for. */
  setupHelp?: string;
  /** What the operator must arrange with the provider before any site can connect. */
  operatorHelp?: string;
  /** For a third-party app. */
  app?: { author: string; version: string; pricing: string };
}

/** What every channel implements. The optional members refine the dispatcher's defaults. */
export interface Integration {
  readonly metadata: IntegrationMetadata;
  /** Reports whether the connection would work, without showing anything to anyone. */
  healthCheck(connection: ConnectionRecord): Promise<HealthStatus>;

  /** Drives validation, encryption, masking and forms. See `secret()` in the toolkit. */
  readonly configSchema?: z.ZodObject;
  /**
   * By default a connection gets published posts, and a notifier may opt in to review notices and
   * to `custom` events of any type. A social or search channel never gets the last.
   */
  readonly events?: { byDefault: EventType[]; optIn: EventType[]; custom?: boolean };
  /** The fields that an owner can map values to: these, and any name that starts with `prefix`. */
  readonly mappable?: { targets: string[]; prefix?: string; needsOneOf?: string[] };
  /** What a connection does with an unknown outcome unless its owner chooses. `hold` if unset. */
  readonly onUnknown?: "hold" | "retry";
  /** Read by machines, which want every change: the flood guards do not apply. */
  readonly isFeed?: boolean;
  /** It keeps one message for a post, however often that is shared. */
  readonly sharesOnce?: boolean;
  /** The message's form is fixed, so the owner is offered no template. */
  readonly ignoresTemplate?: boolean;
  /** It has no place for an editor's words, so none are asked for. */
  readonly ignoresCustomText?: boolean;
  /** The provider refuses words that it has had before, so a further share gets new ones. */
  readonly refusesSameWords?: boolean;
  /** Its config names people, by email address, phone number or chat id. Only an admin key sees those. */
  readonly hasPrivateRecipients?: boolean;
  /** Links must arrive exactly as the site has them, so UTM parameters are never added. */
  readonly needsCanonicalLinks?: boolean;
  /** Why a person must approve each post, if the provider's rules demand it. */
  readonly approvalReason?: string;
  /** The provider's rules forbid access by other people's programs, so no MCP tool posts to it. */
  readonly refusesAgents?: boolean;
  /** What a site consented to when it connected. If this changes, nothing is sent until it does again. */
  readonly terms?: string;
  /** Each connection gets a secret to sign with, in `signingSecrets`, which the owner can rotate. */
  readonly signsRequests?: boolean;
  /** The waits between retries, in milliseconds, if a connection's config can change the usual ones. */
  retryDelays?(config: JsonObject, usual: number[]): number[];
  /**
   * Where a connection's messages end up, as one name for each recipient. A post goes to an address
   * once, whichever connection leads there. If unset, the OAuth account or the pasted URL stands
   * for it, and failing those the whole config.
   */
  addressesOf?(connection: ConnectionRecord): string[];
  /** On a channel that uses `sendToEach`: the recipients that it passes to that. */
  recipientsOf?(connection: ConnectionRecord): string[];
  /** Why this post cannot go to this connection, if so. The reason is recorded as a skip. */
  declines?(post: AdaptablePost, type: EventType, siteUrl: string): string | undefined;
  /** What would be sent. Makes no request. Throws a `TemplateError` for an unusable template. */
  preview?(ctx: MessageContext): Preview;
  /** Settles an earlier attempt whose outcome is unknown. Runs before anything is sent again. */
  reconcile?(ctx: ReconcileContext): Promise<Reconciliation>;
  /** For a `reconcile` that only some connections can use. Takes the config without its secrets. */
  canReconcile?(config: JsonObject): boolean;
  /** Why this deployment cannot offer the channel, such as a missing OAuth app. */
  unavailableReason?(): string | undefined;
  /** Values for config fields that only the connected account can list. */
  listChoices?(connection: ConnectionRecord): Promise<Choice[]>;
  /**
   * For a provider that trades stored secrets for short-lived tokens without OAuth. Called under a
   * lock when `connection.tokens` is missing, expiring or refused. The result is stored encrypted.
   */
  openSession?(connection: ConnectionRecord): Promise<OAuthTokens>;
}

/** One configured target, as an integration sees it: decrypted, and never stored in this form. */
export interface ConnectionRecord {
  id: string;
  siteId: string;
  siteUrl: string;
  /** The language of a post that names none. */
  siteLocale?: string;
  integrationId: string;
  name: string;
  /** The fields of `configSchema` that are not secret. */
  config: JsonObject;
  /** The secret ones by their dotted path. A pasted webhook URL is `url`. */
  secrets: Record<string, string>;
  tokens?: OAuthTokens;
  /** The current secret, then the one that it replaced, for a day. */
  signingSecrets?: string[];
  /** What the last passed health check learnt. Empty if there has been none. */
  facts: JsonObject;
}

export interface Choice {
  field: string;
  value: string;
  label: string;
}

export interface HealthStatus {
  /** `unknown` means that the check proved nothing, as when the provider is down. */
  status: "healthy" | "unhealthy" | "unknown";
  message?: string;
  /** As a result's, if a failure ended the check. */
  code?: string;
  /** As a result's. */
  unchosen?: string;
  /** What later calls need to know, such as a server's limits. Kept on the connection, in clear. */
  facts?: JsonObject;
}

export interface MappedField {
  name: string;
  value: Json;
}

/** All that is needed to word a message. */
export interface MessageContext {
  eventType: EventType;
  post: AdaptablePost;
  connection: ConnectionRecord;
  /** The post's locale, else the site's, else `en`. */
  locale: string;
  localeOverride?: string;
  /** The owner's Liquid template. Read it through `ownTemplate`. */
  template?: string;
  /** The owner's mapping, filled in and in order, if there is one. */
  mapped?: MappedField[];
  /** The reference fields that the owner lets through. Null where the event has none. */
  references?: MappedField[];
  /** An editor's words for this post and connection. They replace the template. */
  customText?: string;
  /** For a planned repeat: which one it is, from 1. Its words must differ from the earlier ones'. */
  repeat?: number;
  /** The public addresses that the post has left since its event, or with it. They now redirect. */
  formerUrls?: string[];
  /** For a `PicturedIntegration`. One that uploads uses it through `postWithImage`. */
  picture?: Picture;
  /** In place of `picture`, for a `GalleryIntegration` that uploads. Use it through `postWithPictures`. */
  gallery?: Gallery;
  /** In place of both, for a `VideoIntegration`. */
  video?: Video;
  /** How many posts the text may take. One if unset. */
  maxParts?: number;
  /** The link goes in the first reply, and the post has no card. */
  isLinkInReply?: boolean;
  /** A gallery or a video may take the place of the link's card, so the text must have the link. */
  mayLoseCard?: boolean;
  /** In a preview: what that picture has turned out to be, if there is one. */
  shownPicture?: { url: string; alt: string };
}

/** What an attempt may know and keep. */
export interface AttemptContext {
  /** `createdAt` is in epoch milliseconds. `attempt` counts from 1, and again after a replay. */
  delivery: { id: string; eventId: string; createdAt: number; attempt: number };
  /** The same on every attempt, and safe to use as an idempotency key. A replay gets a new one. */
  idempotencyKey: string;
  /**
   * What earlier attempts saved. Empty at first. When the post goes private, only ids stay. Any text of
   * three words or with a character beyond ASCII goes, as do the fields named `body`, `email`,
   * `gallery`, `image`, `message`, `video` and `warnings`.
   */
  progress: JsonObject;
  /** The recipients who get the post through another share. `sendToEach` passes over them. */
  leftOut?: string[];
  /** Stores these fields in `progress`. Await it before any step that cannot be repeated. */
  saveProgress(fields: JsonObject): Promise<void>;
  /** Stores these fields in `progress` only if the attempt fails, which costs no extra write. */
  keepForRetry(fields: JsonObject): void;
  /** Stores what the provider has changed, such as a chat's new id. Not for secrets. */
  updateConfig(fields: JsonObject): Promise<void>;
}

/** What any result may add to its status. */
export interface ResultDetails {
  /**
   * Stable and in snake case, such as `rate_limited`. Two have a meaning of their own: `duplicate`
   * counts as delivered after an unknown outcome, and with `operator_must_act` the posts wait for the
   * operator, which is not held against the connection.
   */
  code?: string;
  /** A sentence for the owner: what happened and what to do. */
  message?: string;
  /** The config field for which the owner must first pick one of the account's choices. */
  unchosen?: string;
  /** The provider's id for what was created. */
  externalRef?: string;
  externalUrl?: string;
  /** For a channel that sends to several in turn: those who got it. */
  recipients?: ({ id: string } & Pick<
    ResultDetails,
    "externalRef" | "externalUrl" | "refScope" | "albumRefs"
  >)[];
  /** With `recipients`: some others refused it. */
  isIncomplete?: true;
  /** For a recipient's `externalRef` that is only a number: where it was counted, in the channel's own terms. */
  refScope?: string;
  /** For a recipient whose gallery is one message for each picture: the ids of the others. */
  albumRefs?: string[];
  /** What went wrong without stopping the message, such as a missing image. */
  warnings?: string[];
  /** With `ok`: the provider has it, and readers will once a moderator there agrees. */
  awaitsModeration?: true;
  /** With `transient_error`: the wait that the provider asked for. */
  retryAfterMs?: number;
  /** With `transient_error`: the message may have gone out. */
  outcomeUnknown?: boolean;
  /** With `transient_error`: the provider has the message, and has yet to publish or refuse it. */
  isPending?: true;
  /** With `permanent_error`: nothing more will get through until the owner acts. */
  connectionFault?: "gone" | "credentials";
}

export interface Preview {
  /** The message's main text, in the channel's markup. */
  text: string;
  /** That text as a reader sees it, without escapes or link markup. `text` if unset. */
  shownText?: string;
  /** The further posts of a thread, or the first comment. */
  replies?: string[];
  /** All that a reader sees, in order. Just that text if unset. */
  parts?: Part[];
  length: number;
  limit: number;
  unit: string;
  /** The body that the provider would receive. */
  payload?: unknown;
}

export interface ReconcileContext extends MessageContext, AttemptContext {
  /** When the first attempt in doubt began, in epoch milliseconds. */
  inDoubtSince: number;
  /** Absent if the post has since gone private. */
  content?: AdaptedContent;
  /** Identifies the text of `content`, and outlasts it. */
  textFingerprint?: string;
  /** The messages that the post's other shares made, which may have the same words. */
  takenRefs?: string[];
}

export type Reconciliation =
  | ({ verdict: "delivered" } & Pick<
      ResultDetails,
      "externalRef" | "externalUrl" | "warnings" | "awaitsModeration"
    >)
  /**
   * It did not arrive, which `isAbsent` vouches for, or the provider will recognise a repeat.
   * `isDraft` says that the provider has it, but has shown it to nobody.
   */
  | { verdict: "safe_to_send"; isAbsent?: boolean; isDraft?: true }
  /** The provider has it, and has yet to publish or refuse it. It is asked again for a day. */
  | { verdict: "pending"; message: string }
  /** The provider took it, and has since refused it. */
  | { verdict: "refused"; message: string; code?: string }
  | { verdict: "cannot_tell" };

/** Tells people or machines about a post, in fixed wording or the owner's template. */
export interface NotifiableIntegration extends Integration {
  notify(ctx: NotifyContext): Promise<NotifyResult>;
}

export interface NotifyContext extends MessageContext, AttemptContext {
  title: string;
  url: string;
  publishStatus: "published" | "awaiting_review";
  editUrl?: string;
  secrets: Record<string, string>;
}

export interface NotifyResult extends ResultDetails {
  status: "ok" | "transient_error" | "permanent_error";
}

/** Connects through the provider's consent page. */
export interface OAuthIntegration extends Integration {
  buildAuthorizeUrl(state: string, redirectUri: string, options?: AuthorizeOptions): string;
  handleCallback(ctx: OAuthCallbackContext): Promise<OAuthTokens>;
  refreshTokens(tokens: OAuthTokens): Promise<OAuthTokens>;
  revoke(tokens: OAuthTokens): Promise<void>;
  /**
   * Where in its account a connection posts, if an account has several places. Connecting the same
   * account again renews the connection with the same target; undefined matches any.
   */
  targetOf?(config: JsonObject): string | undefined;
  /** The config that a grant settles unless the owner has, such as the account's only Page. */
  configFrom?(tokens: OAuthTokens): JsonObject;
}

export interface AuthorizeOptions {
  /** For PKCE with S256. A provider that does not take it leaves it out. */
  codeChallenge?: string;
  config?: JsonObject;
}

export interface OAuthCallbackContext {
  code: string;
  redirectUri: string;
  codeVerifier?: string;
  config?: JsonObject;
}

export interface OAuthTokens {
  accessToken: string;
  refreshToken?: string;
  /** Epoch milliseconds. */
  expiresAt?: number;
  scope: string;
  /** Whatever else the provider's calls need, such as LinkedIn's person URN. */
  extras?: Record<string, string>;
  /** Whose they are. Not secret. */
  account?: { id: string; name: string };
  /** Where the account may post, such as its Pages. Some providers give each a token of its own. */
  places?: Place[];
  /** When to renew them though they are unused, if `expiresAt` does not say. Epoch milliseconds. */
  renewAt?: number;
  /** Crier sets this when it stores a grant: when that was, and whether the owner pasted it. */
  grant?: { at: number; isPasted?: true };
}

export interface Place {
  id: string;
  name: string;
  accessToken?: string;
}

/** Rewrites a post for its channel, through the AI function that it was given. */
export interface AdaptableIntegration extends Integration {
  adapt(ctx: AdaptContext): Promise<AdaptedContent>;
}

export interface AdaptContext extends MessageContext {
  /** The owner's words on how the channel should sound. */
  tone?: string;
  /** Set when no model may be asked. */
  withoutAi?: "turned_off" | "own_template" | "budget_spent";
}

export interface AdaptedContent {
  /** The channel's own shape, such as `{ text }`. */
  payload: JsonObject;
  usage: { inputTokens: number; outputTokens: number };
  /** Null when no model wrote the text. */
  model: string | null;
  writer?: "ai" | "template" | "editor";
  /** Why the template wrote it. `needsOperator` marks a cause that no wait will end. */
  reason?: { code: string; message: string; needsOperator?: true };
}

/** Posts in public under the owner's name. */
export interface PublishableIntegration extends Integration {
  publish(ctx: PublishContext): Promise<PublishResult>;
}

export interface PublishContext extends MessageContext, AttemptContext {
  tokens: OAuthTokens;
  content: AdaptedContent;
}

export interface PublishResult extends ResultDetails {
  status: "ok" | "transient_error" | "auth_expired" | "permanent_error";
}

/** Connects by a URL that the owner pastes. */
export interface WebhookIntegration extends Integration {
  /** Rejects, saying why, if the URL is not one of this provider's. Shows no message. */
  validateTarget(url: string): Promise<void>;
}

/** Shows a post's picture. */
export interface PicturedIntegration extends Integration {
  readonly pictureNeeds: PictureNeeds;
}

export function isPicturedIntegration(i: Integration): i is PicturedIntegration {
  return "pictureNeeds" in i;
}

export function isOAuthIntegration(i: Integration): i is OAuthIntegration {
  return i.metadata.authType === "oauth2";
}

export function isAdaptableIntegration(i: Integration): i is AdaptableIntegration {
  return i.metadata.capabilities.includes("adapt");
}

export function isPublishableIntegration(i: Integration): i is PublishableIntegration {
  return i.metadata.capabilities.includes("publish");
}

export function isWebhookIntegration(i: Integration): i is WebhookIntegration {
  return i.metadata.authType === "webhook";
}

export function isNotifiableIntegration(i: Integration): i is NotifiableIntegration {
  return i.metadata.capabilities.includes("notify");
}
