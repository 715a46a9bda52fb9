import { MAX_BODY_BYTES, MAX_JSON_DEPTH, MAX_JSON_VALUES } from "./body.ts";

/** Each message of a batch may be a whole preview, and the replies leave as one. */
export const MAX_MCP_BATCH = 5;

/** What holds for every route. */
export const REQUEST_BOUND: string = `A body may have ${MAX_BODY_BYTES / 1024 ** 2} MB, ${MAX_JSON_VALUES.toLocaleString("en")} values and ${MAX_JSON_DEPTH} levels of nesting.`;

const pageOf = (items: string): string => `One page of at most 500 ${items}.`;
const ONE_SITE = "One site.";
const ONE_CONNECTION = "One connection.";
const WITH_WAITING =
  "One connection and 200 of its waiting deliveries. The rest follow in the background.";
const ONE_DELIVERY = "One delivery.";
const SKIPS = "The reasons for skipping a post come from its latest 20 events.";
const ONE_SOURCE = "One source.";
const FEED =
  "One feed of at most 20 MB, fetched within a minute, of which the newest 5,000 items are read.";
const ONE_APP = "One app.";
const ONE_PROBE = "One probe.";
const HEALTH_CHECK = "One health check at the provider.";
const NEW_CONNECTION =
  "One connection, of at most 2,000 for a site, with 250 ms for its templates.";
const FLOOD =
  "At most 20,000 held deliveries and 2,000 held removals. Call again until `count` is 0.";

/** The most work that one call does, by route id, for the OpenAPI document and the docs. */
export const BOUNDS: Record<string, string> = {
  createSite: ONE_SITE,
  claimSite: ONE_SITE,
  listSites: pageOf("sites"),
  getSite: ONE_SITE,
  updateSite: ONE_SITE,
  deleteSite: "One site's data. What is left after 180 s is removed in the background.",
  listKeys: "A site's keys, which are at most 50.",
  createKey: "One key, of at most 50 for a site.",
  revokeKey: "One key.",
  getOwnSite: ONE_SITE,
  updateOwnSite: ONE_SITE,
  listAudit: pageOf("entries"),

  createSignInLink: "One link, of at most 200 sessions and unopened links for a site.",
  listSessions: "A site's sessions and unopened links, or the operator's.",
  endSession: "One session.",
  listStatus: `${pageOf("sites")} Each is read as for its attention and this month's analytics.`,
  createConnectLink: "One link, of at most 200 that are open for a site.",
  listConnectLinks: "A site's open links.",
  revokeConnectLink: "One link.",
  getPlugin: "One file's checksum.",
  downloadPlugin: "One file.",

  listIntegrations: "The built-in channels and the apps, of which a site may submit 10.",
  createConnection: `${NEW_CONNECTION} ${HEALTH_CHECK}`,
  connectByUrl: `${NEW_CONNECTION} ${HEALTH_CHECK}`,
  beginOAuth: NEW_CONNECTION,
  listConnections: pageOf("connections"),
  getConnection: ONE_CONNECTION,
  editConnection: `One connection, with 250 ms for its templates. ${HEALTH_CHECK}`,
  deleteConnection: `${WITH_WAITING} Its tokens are revoked at the provider.`,
  pauseConnection: WITH_WAITING,
  countHeld: "One count of what a connection holds, which is at most 10,000.",
  resumeConnection: WITH_WAITING,
  consentToApp: ONE_CONNECTION,
  probeConnection: HEALTH_CHECK,
  checkConnection: HEALTH_CHECK,
  testConnection: "One attempt, of at most 140 s.",
  verifyTest: "Four calls to the provider, each of at most 140 s.",
  listChoices: "One account's choices, as its provider lists them.",
  listChoicesBeforeConnecting: "One account's choices, as its provider lists them.",
  renameTerm: "The rules of at most 2,000 connections.",
  rotateSigningSecret: ONE_CONNECTION,

  postEvent:
    "One event, which may name 2,000 connections and have 64 KB each of data, custom text and picture choices. The first 400,000 characters of its HTML are read.",
  listEvents: "One page of at most 100 events, which ends early at 5,000 results.",
  getEvent: "One event, with a result for each of at most 2,000 connections.",
  eraseEvent: "One event, with a delivery for each of at most 2,000 connections.",
  previewPost:
    "At most 2,000 connections, each once, with 250 ms for the templates of each. It is refused once it has taken 3 s or its texts pass 4 MB. The first 30 pictures are shown, from one download of at most 25 MB.",
  suggestText: "One text, for which the model is asked at most 3 times.",
  syncPost: "One post, for at most 2,000 connections.",

  createSource: `One source, of at most 20 for a site. ${FEED} What is not in the archive after 5 s follows in the background.`,
  previewSource: FEED,
  listSources: "A site's sources, which are at most 20.",
  getSource: ONE_SOURCE,
  readSource: `${FEED} What is not taken in after a minute follows in the background.`,
  pauseSource: ONE_SOURCE,
  resumeSource: ONE_SOURCE,
  deleteSource: ONE_SOURCE,

  listAttention:
    "A site's connections, and 100 deliveries, removals or events for each of 17 causes. Beyond that it says `truncated`. With the operator key, a page has 25 sites.",
  listDeliveries: `${pageOf("deliveries")} ${SKIPS}`,
  exportDeliveries: "At most 100,000 deliveries and 32 MB. For more, export several periods.",
  getDelivery: ONE_DELIVERY,
  summarizePosts:
    "The deliveries and shares of at most 500 posts. A search ends its page early after 10 s.",
  importPosts: "At most 1,000 posts.",
  listShares: `One post's shares, or a period's, of which a page shows at most 500. The times of 2,000 that wait are forecast. ${SKIPS}`,
  planShare: "One share, of at most 50 that are planned for a post on a connection.",
  getShare: "One share.",
  moveShare: "One share, among the first 2,000 that wait for its connection.",
  listSlots: "The first 2,000 slots, and as many waiting deliveries of each connection.",
  editPost: "One post, and its waiting deliveries.",
  cancelShare: "One share.",
  updateShare: "One share. Its message is edited in the background.",
  removeShare: "One share. Its message is removed in the background.",
  getAnalytics:
    "The newest 500,000 daily counts, and 50,000 deliveries that are not counted yet. Beyond that it says `truncated`. The ranking is of the newest 20,000 shares.",

  replayDelivery: ONE_DELIVERY,
  sendNow: ONE_DELIVERY,
  cancelDelivery: ONE_DELIVERY,
  dismissFailure: ONE_DELIVERY,
  dismissRemoval: "One share.",
  markDeliverySent: ONE_DELIVERY,
  editText: "One text, of at most 20,000 characters.",
  regenerateText: "One text, for which the model is asked at most 3 times.",
  approveText: ONE_DELIVERY,
  rejectText: ONE_DELIVERY,
  replayFailed:
    "A period with at most 20,000 records: the site's events, and the connection's failed and cancelled deliveries.",
  releaseFlood: FLOOD,
  discardFlood: FLOOD,

  previewDigest: "The deliveries that wait for the connection, with their posts.",

  getSetup: "One site, with its connections and sources.",
  applySetup:
    "One site, with 250 ms for the templates of each connection, and a health check for each that changes. If time runs out, apply again.",

  submitApp: "One app, of at most 10 for a site.",
  listApps: pageOf("apps"),
  approveApp: ONE_APP,
  rejectApp: ONE_APP,

  getInstance: "The function's own settings.",
  startProbe: ONE_PROBE,
  getProbe: ONE_PROBE,
  deleteProbe: ONE_PROBE,
  checkIndexes: "At most 200 indexes, with one read for each.",
  checkLogFilters: "Each pair of filters and all of them together, with one read for each.",
  listTtlPolicies: "One call to Firestore.",
  checkProviders: "One request for each OAuth app, and one short answer from the model.",
  getKeyUsage: pageOf("documents"),
  rotateKeys: pageOf("documents"),
  exportDocuments: "One page of about 4 MB or 2,000 documents.",
  restoreDocuments:
    "One commit of the documents in its body, or the removal of an unclaimed first site.",
};
