import { iso } from "../../functions/src/platform/time.ts";
import type { Trouble } from "../providers.ts";
import type { Random } from "../random.ts";
import { FICKLE_CHAT } from "../variants.ts";
import { Author, type Post } from "./author.ts";
import { persist } from "./diary.ts";
import { type Delivery, Editor } from "./editor.ts";
import { runErrands } from "./errands.ts";
import { Owner } from "./owner.ts";
import { connectionOf, type Site, seedOf, type Target } from "./site.ts";

export const POSTS_PER_WAVE = 2;
/** About as long as a wave's deliveries take, so that people act in the thick of them. */
const WITHIN_MS = 2000;

const WHILE_PUBLIC = ["withdraw", "goPrivate", "edit", "retag", "shareAgain", "sync"] as const;
const WHILE_WITHDRAWN = ["republish", "republish", "reportLate", "sync"] as const;
const MIXED_WHILE_PUBLIC = [...WHILE_PUBLIC, "lock", "retag", "importLate"] as const;
const MIXED_WHILE_WITHDRAWN = [
  "unlock",
  "unlock",
  "unlock",
  "goPrivate",
  "reportLate",
  "importLate",
  "sync",
] as const;

const isRevoked = (target: Target): boolean => target.account.revoked === seedOf(target);

function nextTrouble({ account, variant }: Target, random: Random): Trouble | undefined {
  if (account.trouble) return random.chance(0.2) ? undefined : account.trouble;
  if (variant.readers.includes(FICKLE_CHAT) && random.chance(0.4)) return "refusing";
  return random.chance(0.025) ? "down" : undefined;
}

/** The people of one site, and when each of them does what. */
export class Staff {
  readonly site: Site;
  readonly editor: Editor;
  readonly author: Author;
  readonly #owner: Owner;
  readonly #isMixed: boolean;
  #isDowngraded = false;
  #downgrades = 0;
  #reviews = 0;
  #waves: number[] = [];
  /** The connections for which the log last showed a delivery that waits for a reconnect. */
  #lapsed = new Set<string>();

  constructor(site: Site, isMixed = false) {
    this.#isMixed = isMixed;
    this.site = site;
    this.editor = new Editor(site);
    this.author = new Author(site);
    this.#owner = new Owner(site);
  }

  /** Publishes a wave's posts, while everybody acts at once on those and on earlier ones. */
  async work(random: Random): Promise<void> {
    this.#waves = [...this.#waves.slice(-1), this.site.clock.now()];
    if (this.#isMixed)
      await this.#downgrade(this.#waves.length > 1 && !this.#isDowngraded && random.chance(0.2));
    const earlier = this.author.posts.slice(-4 * POSTS_PER_WAVE);
    const fresh = Array.from({ length: POSTS_PER_WAVE }, () =>
      this.author.draft(random, this.#isMixed),
    );
    const toRemake = random.pickAny(this.site.targets);
    await Promise.all([
      ...fresh.map((post) => this.#write(post, random.fork())),
      ...earlier.map((post) => this.#reconsider(post, post.isPublic ? 0.15 : 0.5, random.fork())),
      ...this.site.targets.map((target) => this.#tend(target, target === toRemake, random.fork())),
      this.#review(random.fork()),
      this.#isMixed && earlier[0] && this.author.importLate(earlier[0]),
      this.#intervene(random.fork()),
      this.#isMixed && runErrands(this.site, this.editor, earlier, random.fork()),
    ]);
  }

  /** Things break just as the owner goes away, and the author has a last word. */
  async leave(random: Random): Promise<void> {
    for (const target of this.site.targets) {
      const mishap = random.below(7);
      if (mishap === 0) target.account.revoked = seedOf(target);
      if (mishap === 1) target.account.trouble = "down";
    }
    for (const act of ["goPrivate", "edit"] as const) {
      const post = random.pickAny(this.author.posts.filter(({ isPublic }) => isPublic));
      if (post) await this.author[act](post);
    }
    if (random.chance(0.5)) await this.author.publishPlainly(this.author.draft(random));
  }

  /** Ends every pause and fault, and asks for what the connections missed, as an owner would. */
  async catchUp(random: Random): Promise<void> {
    if (this.#isDowngraded) await this.#downgrade(false);
    await this.editor.read();
    for (const target of this.site.targets) {
      target.account.trouble = undefined;
      if (isRevoked(target)) await this.#owner.correct(target, random);
      if (target.isPaused) await this.#owner.resume(target);
    }
    await this.unblock(random);
    for (const target of this.site.targets) await this.#owner.replayMissed(target);
    await this.#syncMissed();
  }

  /** Does what only a person can for the deliveries that wait. */
  async unblock(random: Random): Promise<void> {
    for (const target of await this.#owner.faulted()) await this.#owner.correct(target, random);
    for (const delivery of await this.editor.read({ status: "awaiting_approval" }))
      await this.editor.approve(delivery);
    if (!this.#isMixed) return;
    for (const reason of [undefined, "removal"] as const)
      await this.site.client("POST /v1/flood/release", { reason });
  }

  /** Picks would otherwise never run out. */
  async stopPicking(): Promise<void> {
    const { client, diary } = this.site;
    const { data } = await persist(this.site, () => client("GET /v1/connections"));
    for (const { id } of data.filter(({ settings }) => settings.evergreen))
      await diary.insist({ kind: "set up", target: id }, () =>
        client("PATCH /v1/connections/:id", { id, settings: { evergreen: null } }),
      );
  }

  async #downgrade(isDowngraded: boolean): Promise<void> {
    await this.#owner.changePlan(isDowngraded ? "channels" : "growth");
    const limit = this.#downgrades % 2 === 0 ? "cap" : "suspend";
    if (isDowngraded || this.#isDowngraded) await this.#owner.limit(isDowngraded ? limit : "lift");
    this.#downgrades += Number(isDowngraded);
    this.#isDowngraded = isDowngraded;
  }

  async #write(post: Post, random: Random): Promise<void> {
    const isTimed = this.#isMixed && random.chance(0.4);
    await this.author.publish(
      post,
      random,
      this.site.targets.filter(() => isTimed && random.chance(0.4)),
    );
    await this.#reconsider(post, 0.6, random);
  }

  async #reconsider(post: Post, probability: number, random: Random): Promise<void> {
    const whilePublic = this.#isMixed ? MIXED_WHILE_PUBLIC : WHILE_PUBLIC;
    const whileWithdrawn = this.#isMixed ? MIXED_WHILE_WITHDRAWN : WHILE_WITHDRAWN;
    for (let acts = 0; acts < 3 && random.chance(acts === 0 ? probability : 0.4); acts++) {
      await this.site.clock.sleep(random.below(WITHIN_MS / 2));
      const act = post.isPublic ? random.pick(whilePublic) : random.pick(whileWithdrawn);
      await this.author[act](post, random);
    }
  }

  async #tend(target: Target, isRemade: boolean, random: Random): Promise<void> {
    const owner = this.#owner;
    const isFaulted = isRevoked(target) || this.#lapsed.has(connectionOf(target));
    await this.site.clock.sleep(random.below(WITHIN_MS));
    if (random.chance(0.02)) target.account.revoked = seedOf(target);
    if (random.chance(0.06)) await owner.pause(target);
    if (this.#isMixed) target.account.trouble = nextTrouble(target, random);
    // A channel that the plan lacks, or that is down, cannot be connected.
    if (this.#isDowngraded || target.account.trouble === "down") return;
    if (random.chance(isFaulted ? 0.5 : 0.02)) await owner.correct(target, random);
    if (isRemade) await owner.deleteAndRemake(target, random);
    if (target.isPaused && random.chance(0.4)) {
      await this.site.clock.sleep(random.below(WITHIN_MS));
      await owner[this.#isMixed && random.chance(0.2) ? "resumeAndDiscard" : "resume"](target);
    }
    if (random.chance(0.04)) await owner.replayMissed(target);
  }

  /** The editor reads first and acts later, by when the text or the post may have changed. */
  async #review(random: Random): Promise<void> {
    await this.site.clock.sleep(random.below(WITHIN_MS));
    const waiting = await this.editor.read({ status: "awaiting_approval" });
    await Promise.all(
      waiting.map(async (delivery) => {
        const own = random.fork();
        await this.site.clock.sleep(own.below(WITHIN_MS / 2));
        // The first is reworded and the second rejected, so that the shortest run has both.
        const number = ++this.#reviews;
        if (own.chance(0.1) || number === 1) await this.editor.reword(delivery);
        await this.editor[own.chance(0.05) || number === 2 ? "reject" : "approve"](delivery);
      }),
    );
  }

  async #intervene(random: Random): Promise<void> {
    await this.site.clock.sleep(random.below(WITHIN_MS));
    const recent = await this.editor.read({ since: iso(this.#waves[0] ?? 0) });
    const held = recent.filter(({ status }) => status === "held");
    this.#lapsed = new Set(
      held.flatMap(({ reason, connectionId }) =>
        reason?.code === "connection_paused" ? [] : connectionId,
      ),
    );
    const oneThatIs = (...statuses: Delivery["status"][]): Delivery | undefined =>
      random.pickAny(recent.filter(({ status }) => statuses.includes(status)));
    const waiting = oneThatIs("scheduled", "retrying", "held");
    if (waiting) await this.editor.sendNow(waiting);
    for (const doubtful of this.#isMixed ? await this.editor.read({ status: "unknown" }) : [])
      if (random.chance(0.2)) await this.editor.cancel(doubtful);
    for (const ended of [oneThatIs("failed", "cancelled"), oneThatIs("unknown", "delivered")])
      if (ended && random.chance(0.7)) await this.editor.replay(ended);
  }

  /** A replay knows nothing of what a connection missed before it was made, or of one reader's refusal. A sync does. */
  async #syncMissed(): Promise<void> {
    const { client, diary, targets } = this.site;
    for (const { id: postId } of this.author.posts.filter(({ isPublic }) => isPublic)) {
      const since = diary.acts.find((act) => act.postId === postId)?.askedAt ?? 0;
      const remakes = diary.acts.filter((act) => act.kind === "remake" && act.answeredAt >= since);
      const behind = targets.filter(
        ({ name, account }) =>
          account.troubles.has("refusing") || remakes.some(({ target }) => target === name),
      );
      if (behind.length === 0) continue;
      const connections = behind.map(connectionOf);
      const synced = persist(this.site, () => client("POST /v1/sync", { postId, connections }));
      // Noted for these targets alone, since a sync undoes a cancellation.
      await Promise.all(
        behind.map(({ name }) =>
          diary.insist({ kind: "sync", postId, target: name }, () => synced),
        ),
      );
    }
  }
}
