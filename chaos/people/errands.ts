// What people do now and then, beside publishing, approving and looking after connections.

import type { OutputOf } from "../../client/index.ts";
import { iso, SECOND } from "../../functions/src/platform/time.ts";
import type { ActKind } from "../judge/record.ts";
import type { Random } from "../random.ts";
import { UNUSED_CATEGORIES } from "../settings.ts";
import type { Post } from "./author.ts";
import { isRefusal, persist } from "./diary.ts";
import type { Delivery, Editor } from "./editor.ts";
import { connectionOf, SITE_URL, type Site, seedOf, type Target } from "./site.ts";

type Share = OutputOf<"GET /v1/shares">["data"][number];

export const CUSTOM_EVENT = "form.submitted";

/** What somebody has before them. It is a moment old by the time that they act. */
interface Desk {
  site: Site;
  editor: Editor;
  random: Random;
  post: Post;
  target: Target;
  deliveries: Delivery[];
  shares: Share[];
}

type Errand = (desk: Desk) => Promise<unknown>;

/** One that fits, or else any, since people also press buttons that no longer apply. */
function oneOf<T>(random: Random, items: T[], fits: (item: T) => boolean): T | undefined {
  return random.pickAny(items.filter(fits)) ?? random.pickAny(items);
}

const onDelivery =
  (
    act: "cancel" | "markSent" | "dismiss" | "regenerate",
    ...statuses: Delivery["status"][]
  ): Errand =>
  async ({ editor, random, deliveries }) => {
    const delivery = oneOf(random, deliveries, ({ status }) => statuses.includes(status));
    if (delivery) await editor[act](delivery);
  };

const onShare =
  (
    kind: ActKind,
    state: Share["state"],
    call: (desk: Desk, id: string, at: string) => Promise<unknown>,
  ): Errand =>
  async (desk) => {
    const share = oneOf(desk.random, desk.shares, (each) => each.state === state);
    if (!share) return;
    const { id, postId, connectionId: target, deliveryId } = share;
    const at = soon(desk);
    const dueAt = kind === "move" ? Date.parse(at) : undefined;
    const { diary } = desk.site;
    const act = (): Promise<void> =>
      diary.tryAnyway({ kind, postId, target, deliveryId, dueAt }, () => call(desk, id, at));
    // A pick that is given a time becomes a share that this person has asked for.
    const isAdopted = kind === "move" && share.isEvergreen;
    await (isAdopted ? diary.tryAnyway({ kind: "share again", postId, target }, act) : act());
  };

const onTarget =
  (kind: ActKind, call: (desk: Desk, id: string) => Promise<unknown>): Errand =>
  (desk) =>
    desk.site.diary.tryAnyway({ kind, target: desk.target.name }, () =>
      call(desk, connectionOf(desk.target)),
    );

const onSite =
  (kind: ActKind, call: Errand): Errand =>
  (desk) =>
    desk.site.diary.tryOnce({ kind }, () => call(desk));

/** Some providers forbid agents. The diary takes any other 403 for a fault. */
function unlessBarred(error: unknown): never {
  throw isRefusal(error, 403) ? new Error("No agent may reach this channel.") : error;
}

const soon = ({ site, random }: Desk): string =>
  iso(site.clock.now() + (60 + random.below(5000)) * SECOND);

const ERRANDS: Errand[] = [
  onDelivery("cancel", "scheduled", "retrying", "held", "unknown"),
  onDelivery("markSent", "unknown"),
  onDelivery("dismiss", "failed"),
  onDelivery("regenerate", "awaiting_approval"),

  (desk) => {
    const { site, post, target, random } = desk;
    const plan = {
      postId: post.id,
      connectionId: connectionOf(target),
      at: random.chance(0.7) ? soon(desk) : undefined,
      picture: random.chance(0.3) ? { alt: `A picture of ${post.word}` } : undefined,
    };
    return site.diary.tryAnyway({ kind: "share again", postId: post.id, target: target.name }, () =>
      site.client("POST /v1/shares", plan),
    );
  },
  async ({ site, post, target, random }) => {
    // As a program does whose first call got no reply.
    const request = { postId: post.id, connectionId: connectionOf(target) };
    const made: string[] = [];
    for (const kind of ["share again", "ask twice"] as const) {
      await site.diary.tryAnyway({ kind, postId: post.id, target: target.name, made }, async () =>
        made.push((await site.client("POST /v1/shares", request)).share.deliveryId),
      );
      await site.clock.sleep(random.below(3 * SECOND));
    }
  },
  onShare("move", "planned", ({ site }, id, at) => site.client("PATCH /v1/shares/:id", { id, at })),
  onShare("reorder", "planned", ({ site, random }, id) =>
    site.client("PATCH /v1/shares/:id", { id, position: 1 + random.below(3) }),
  ),
  async ({ site, post, random }) => {
    const target = random.pickAny(site.targets.filter(({ settings }) => settings.slots));
    if (!target) return;
    const plan = { postId: post.id, connectionId: connectionOf(target), at: "next" };
    await site.diary.tryAnyway({ kind: "share again", postId: post.id, target: target.name }, () =>
      site.client("POST /v1/shares", plan),
    );
  },
  ({ site, target, random }) => {
    // The judge knows a note by the name in its words, as it knows a post.
    const number = 9000 + site.diary.acts.length;
    const postId = `${site.name}-${number}`;
    const note = {
      connectionId: connectionOf(target),
      text: `Note 00${number} of ${postId}`,
      at: target.settings.slots && random.chance(0.5) ? "next" : undefined,
    };
    return site.diary.tryAnyway({ kind: "share again", postId, target: target.name }, () =>
      site.client("POST /v1/shares", note),
    );
  },
  // Most are only let back in, so that there is something to pick.
  ({ site, post: { id } }) => {
    const isExcluded = Number(id.split("-").at(-1)) % 4 === 1;
    return site.diary.tryOnce({ kind: isExcluded ? "exclude" : "set up", postId: id }, () =>
      site.client("PATCH /v1/posts/:id", { id, evergreen: !isExcluded }),
    );
  },
  onShare("cancel", "planned", ({ site }, id) => site.client("POST /v1/shares/:id/cancel", { id })),
  onShare("update", "live", ({ site }, id) => site.client("POST /v1/shares/:id/update", { id })),
  onShare("remove", "live", ({ site }, id) => site.client("POST /v1/shares/:id/remove", { id })),
  onShare("dismiss", "live", ({ site }, id) => site.client("POST /v1/shares/:id/dismiss", { id })),
  onShare("cancel", "planned", ({ site }, id) =>
    site.agent("cancel_share", { id }).catch(unlessBarred),
  ),
  onShare("update", "live", ({ site }, id) =>
    site.agent("update_share", { id }).catch(unlessBarred),
  ),

  onTarget("set up", ({ site, random }, id) =>
    site.client("PATCH /v1/connections/:id", { id, settings: { dailyCheck: random.chance(0.5) } }),
  ),
  onTarget("check", ({ site }, id) => site.client("POST /v1/connections/:id/health", { id })),
  onTarget("test", ({ site }, id) =>
    site.client("POST /v1/connections/:id/test", { id, confirm: true }),
  ),
  onTarget("test", async ({ site, editor, random }, connectionId) => {
    const filter = { connectionId, eventType: "connection.test", status: "delivered" } as const;
    const tests = await editor.read(filter);
    return site.client("POST /v1/deliveries/:id/verify", {
      id: random.pickAny(tests)?.id ?? "none",
    });
  }),
  onTarget("preview", ({ site, post }, id) =>
    site.client("POST /v1/preview", { postId: post.id, connections: [id], withPictures: false }),
  ),
  onTarget("preview", ({ site, post }, connectionId) =>
    site.client("POST /v1/suggestions", { postId: post.id, connectionId }),
  ),

  onTarget("check", ({ site, target }) =>
    site.client("POST /v1/choices", {
      integrationId: target.variant.provider.integrationId,
      config: target.variant.account(seedOf(target)).config,
    }),
  ),

  onSite("release", ({ site }) => site.client("POST /v1/flood/release")),
  // Mostly the other kind of hold, so that much of what the flood guard holds is still owed at the end.
  onSite("discard", ({ site, random }) =>
    site.client("POST /v1/flood/discard", {
      reason: random.chance(0.6) ? "key_revoked" : undefined,
    }),
  ),
  onSite("set up", ({ site, random }) =>
    site.client("PATCH /v1/site", {
      floodGuard: { maxAnnouncements: random.pick([2, 5000, 5000]), windowMinutes: 10 },
    }),
  ),
  onSite("set up", async ({ site, random }) => {
    const webhook = site.targets.find(({ variant }) => variant.name === "webhook");
    if (!webhook) return;
    const signingSecret = `whsec_${Buffer.from(random.hex()).toString("base64")}`;
    site.secrets.push(signingSecret);
    await site.client("POST /v1/connections/:id/rotate-secret", {
      id: connectionOf(webhook),
      signingSecret,
    });
  }),
  onSite("set up", async ({ site: { id, operator, secrets } }) => {
    const { key, secret } = await operator("POST /v1/sites/:id/keys", { id, role: "editor" });
    secrets.push(secret);
    await operator("DELETE /v1/sites/:id/keys/:keyId", { id, keyId: key.id });
  }),
  onSite("set up", ({ site, random }) => {
    const [one, other] = UNUSED_CATEGORIES;
    const names = random.chance(0.7) ? { from: one, to: other } : { from: other, to: one };
    return site.client("POST /v1/terms/rename", { field: "categories", ...names });
  }),
  onSite("custom event", async ({ site, random }) => {
    const id = random.hex();
    const event = { id, type: CUSTOM_EVENT, siteUrl: SITE_URL, occurredAt: iso(site.clock.now()) };
    await site.client("POST /v1/events", { ...event, data: { town: "Oban", campaign: "spring" } });
    await site.clock.sleep(random.below(SECOND));
    await site.client("DELETE /v1/events/:id", { id });
  }),
];

/** Runs each errand once, at a moment of its own. */
export async function runErrands(
  site: Site,
  editor: Editor,
  posts: Post[],
  random: Random,
): Promise<void> {
  const postId = random.pickAny(posts)?.id;
  if (!postId) return;
  const deliveries = await editor.read({ postId });
  const { data: shares } = await persist(site, () =>
    site.client("GET /v1/shares", { postId, limit: 100 }),
  );
  await Promise.all(
    ERRANDS.map(async (errand) => {
      const own = random.fork();
      const [post, target] = [own.pickAny(posts), own.pickAny(site.targets)];
      await site.clock.sleep(own.below(2 * SECOND));
      if (post && target)
        await errand({ site, editor, random: own, post, target, deliveries, shares });
    }),
  );
}
