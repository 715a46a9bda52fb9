import { wholeList } from "../cli/pages.ts";
import type { Message, SandboxProvider } from "../emulator/sandbox/host.ts";
import { DIGEST, isNote } from "../functions/src/channels/contracts/post.ts";
import { DAY, HOUR, SECOND } from "../functions/src/platform/time.ts";
import { copiesOf } from "./copies.ts";
import type { Evidence } from "./judge/judge.ts";
import type { Traffic } from "./judge/outbound.ts";
import type { Act, Trail } from "./judge/record.ts";
import { POST_ID } from "./people/author.ts";
import type { Delivery } from "./people/editor.ts";
import type { Site } from "./people/site.ts";
import type { Staff } from "./people/staff.ts";
import type { Providers } from "./providers.ts";
import { SLOT_HOURS } from "./settings.ts";
import type { Simulation, Stage } from "./stage.ts";

// As the docs promise them, and not as the code has them.
const RETRY_BY_DEFAULT = [
  "slack-webhook",
  "discord-webhook",
  "teams-webhook",
  "slack-bot",
  "google-chat-webhook",
  "mattermost-webhook",
  "matrix",
  "webhook",
  "indexnow",
];

const byTime = (a: { at: number }, b: { at: number }): number => a.at - b.at;

/** Sets what people did, and what Crier says, beside what the providers hold. */
export async function gather(
  stage: Stage,
  staffs: Staff[],
  providers: Providers,
): Promise<Evidence> {
  const sites = staffs.map(({ site }) => site);
  const trails: Trail[] = [];
  const others: Delivery[] = [];
  for (const staff of staffs) {
    const logged = await staff.editor.read();
    trails.push(...(await trailsOf(staff, logged, stage.sandbox.inbox.all(), providers.originals)));
    others.push(...logged.filter(({ postId }) => !postId));
  }
  const privatePosts = staffs.flatMap(({ author }) =>
    author.posts.filter(({ isPrivate }) => isPrivate),
  );
  return {
    trails,
    others,
    kills: stage.kills,
    pendingEvents: (await Promise.all(sites.map(pendingEventsOf))).flat(),
    privateWords: Object.fromEntries(privatePosts.map(({ id, word }) => [id, word])),
    documents: await stage.documents(),
    secrets: secretsOf(stage, sites).map(({ secret }) => secret),
    records: stage.records(),
  };
}

export function trafficOf(stage: Stage, simulation: Simulation, sites: Site[]): Traffic {
  const { departures, publicAddresses } = simulation;
  return { departures, publicAddresses, secrets: secretsOf(stage, sites) };
}

/** IndexNow's key is the name of a file on the site itself. */
const hostsOf = ({ integrationId, hosts }: SandboxProvider): RegExp =>
  integrationId === "indexnow" ? new RegExp(`${hosts.source}|^example\\.com$`) : hosts;

function secretsOf({ secrets, sandbox }: Stage, sites: Site[]): Traffic["secrets"] {
  const { operatorKey, keyring, openAiApiKey = [], oauthApps = {} } = secrets;
  const known = (hosts: RegExp | undefined, ...all: (string | string[])[]): Traffic["secrets"] =>
    all.flat().map((secret) => ({ secret, hosts }));
  const hostsOfApp = (id: string): RegExp => {
    const users = sandbox.providers.filter(({ oauthAppIds }) => oauthAppIds?.includes(id));
    return new RegExp(users.map(({ hosts }) => hosts.source).join("|"));
  };
  return [
    ...known(
      undefined,
      operatorKey,
      Object.values(keyring.keys),
      ...sites.map((site) => site.secrets),
    ),
    ...known(/^api\.openai\.com$/, openAiApiKey),
    ...Object.entries(oauthApps).flatMap(([id, app]) => known(hostsOfApp(id), app.clientSecret)),
    ...sites
      .flatMap(({ accounts }) => accounts)
      .flatMap(({ provider, seeds }) => known(hostsOf(provider), seeds)),
  ];
}

async function trailsOf(
  { site, editor, author }: Staff,
  all: Delivery[],
  inbox: Message[],
  originals: Map<string, Message>,
): Promise<Trail[]> {
  const notes = new Map(
    all.flatMap(({ postId, postTitle }) =>
      isNote(postId) ? [[postId, postTitle?.match(POST_ID)?.[0]] as const] : [],
    ),
  );
  /** The judge knows a note by the name in its words. */
  const named = <T extends { postId?: string }>(items: T[]): T[] =>
    items.map((item) => ({ ...item, postId: notes.get(item.postId) ?? item.postId }));
  const [logged, seen] = [named(all), named([...editor.seen.values()])];
  const acts = named(site.diary.acts).flatMap((act) => forEachPost(act, seen));
  const lists = [...author.posts.map(({ id }) => id), ...notes.keys()].map((postId) =>
    wholeList((cursor) => site.client("GET /v1/shares", { postId, cursor, limit: 100 })),
  );
  const shares = named((await Promise.all(lists)).flat());
  const cancelledDigestIds = seen
    .filter(({ eventType, status }) => eventType === DIGEST && status === "cancelled")
    .map(({ id }) => id);
  return site.targets.map((target): Trail => {
    const { name, variant, account, settings, connectionIds } = target;
    const { integrationId } = variant.provider;
    const { onUnknown = RETRY_BY_DEFAULT.includes(integrationId) ? "retry" : "hold", quietHours } =
      settings;
    const isOwn = ({ connectionId, postId }: Pick<Delivery, "connectionId" | "postId">): boolean =>
      postId !== undefined && connectionIds.includes(connectionId);
    return {
      name,
      connectionIds,
      holds: onUnknown === "hold",
      isFeed: variant.isFeed,
      sharesOnce: integrationId === "discourse",
      needsApproval: settings.approval ?? false,
      sendsVideo: settings.video,
      gapMs: (settings.minGapSeconds ?? 0) * SECOND,
      delayMs: (settings.delaySeconds ?? 0) * SECOND,
      quietHours: quietHours && {
        start: Number.parseInt(quietHours.start, 10),
        end: Number.parseInt(quietHours.end, 10),
      },
      slotMs: settings.slots && SLOT_HOURS * HOUR,
      cooldownMs: settings.evergreen && settings.evergreen.cooldownDays * DAY,
      hasRules: settings.rules !== undefined,
      skipsSome: settings.everyNth !== undefined,
      repeats: settings.repeatAfterDays?.length ?? 0,
      followsEdits: settings.followEdits ?? false,
      removes: settings.onWithdraw === "remove",
      wasDown: account.troubles.has("down"),
      hadRefusal: account.troubles.has("refusing"),
      hasPartner: variant.partner !== undefined,
      readers: variant.readers,
      acts: acts.filter((act) => [undefined, name, ...connectionIds].includes(act.target)),
      copies: copiesOf(inbox, site, target, originals),
      calls: account.calls.toSorted(byTime),
      logged: logged.filter(isOwn).map((delivery) => withItsDigest(delivery, logged)),
      seen: seen.filter(isOwn).map((delivery) => withItsDigest(delivery, logged)),
      cancelledDigestIds,
      shares: shares.filter(isOwn),
      forecasts: named(editor.forecasts).filter(isOwn),
    };
  });
}

/** What is done to a digest is done to each of its posts, and what is done to an alert, to none. */
function forEachPost(act: Act, seen: Delivery[]): Act[] {
  if (!act.deliveryId || act.postId) return [act];
  const carried = seen.filter(({ digestId }) => digestId === act.deliveryId);
  return [...new Set(carried.map(({ postId }) => postId))].map((postId) => ({ ...act, postId }));
}

/** A doubt about a digest is logged on the digest alone. */
function withItsDigest(delivery: Delivery, logged: Delivery[]): Delivery {
  const digest = delivery.digestId && logged.find(({ id }) => id === delivery.digestId);
  if (!digest) return delivery;
  const status = digest.status === "unknown" ? digest.status : delivery.status;
  return { ...delivery, status, possibleDuplicate: digest.possibleDuplicate };
}

async function pendingEventsOf({ client }: Site): Promise<string[]> {
  const events = await wholeList((cursor) => client("GET /v1/events", { cursor, limit: 20 }));
  return events
    .filter(({ status }) => status !== "dispatched" && status !== "erased")
    .map(({ id }) => id);
}
