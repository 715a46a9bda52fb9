import type { InputOf, OutputOf } from "../../client/index.ts";
import { iso, SECOND } from "../../functions/src/platform/time.ts";
import type { Act, ActKind } from "../judge/record.ts";
import { TIDES } from "../judge/threads.ts";
import type { Random } from "../random.ts";
import { RULES_TAG } from "../settings.ts";
import { INWARD_HOST } from "../stage.ts";
import { connectionOf, SITE_URL, type Site, type Target } from "./site.ts";

type Event = InputOf<"POST /v1/events">;

/** A post's id is in its link and in all that is written about it, and so in every message. */
export const POST_ID = /chaos-\d+-\d+/g;

const COVER = `${SITE_URL}/cover.png`;
export const INWARD_PICTURE = `https://${INWARD_HOST}/cover.png`;
/** It redirects to that. */
export const MOVED_PICTURE = `${SITE_URL}/moved.png`;

const GALLERY = [COVER, MOVED_PICTURE, `${SITE_URL}/quay.jpg`];
/** Numbered sentences, by which the judge knows a thread to be whole. */
const TIDE_TABLE = Array.from(
  { length: TIDES },
  (_, index) => ` Tide ${index + 1} runs high at the quay and then turns slowly out to sea again.`,
).join("");

export interface Post {
  id: string;
  image?: string;
  /** What it has for the connections that ask for more than a text and a picture. */
  extra?: "gallery" | "video";
  /** Its excerpt goes on for several posts. */
  isLong?: boolean;
  isPublic: boolean;
  isPrivate?: boolean;
  /** It is private by a password. */
  isLocked?: boolean;
  /** Whether it has the tag that connections' rules ask for. */
  isTagged: boolean;
  /** A word in its title and its excerpt that nothing else has. */
  word: string;
  /** The mark in its latest title. */
  edition?: string;
  /** The event that first published it. */
  first?: Event;
}

/** Publishes posts and thinks better of them. Only one call at a time may concern a post. */
export class Author {
  readonly posts: Post[] = [];
  readonly #site: Site;
  #editions = 0;

  constructor(site: Site) {
    this.#site = site;
  }

  draft(random: Random, isMixed = false): Post {
    const pictures = isMixed
      ? ([COVER, COVER, COVER, INWARD_PICTURE, MOVED_PICTURE] as const)
      : ([COVER] as const);
    const id = `${this.#site.name}-${this.posts.length}`;
    const word = `w${random.hex().slice(0, 9)}`;
    const post = {
      id,
      word,
      image: random.chance(0.4) ? random.pick<string>(pictures) : undefined,
      extra: isMixed ? random.pick([undefined, undefined, "gallery", "video"] as const) : undefined,
      isLong: isMixed && random.chance(0.5),
      isTagged: random.chance(0.7),
      isPublic: false,
    };
    this.posts.push(post);
    return post;
  }

  /** Sometimes WordPress reports it twice, under one id or two. `timed` get it at a time of their own. */
  async publish(post: Post, random: Random, timed: Target[]): Promise<void> {
    const { diary, clock } = this.#site;
    const dueAt = clock.now() + random.pick([30, 900, 20_000]) * SECOND;
    const sendAt = Object.fromEntries(timed.map((target) => [connectionOf(target), iso(dueAt)]));
    const first = { ...this.#event(post, "post.published"), sendAt };
    Object.assign(post, { first, isPublic: true });
    const twins = random.pick<Event[]>([[], [], [first], [{ ...first, id: `${first.id}-twin` }]]);
    const sent = Promise.all([first, ...twins].map((event) => this.#send("publish", post, event)));
    const choices = timed.map(({ name }) =>
      diary.insist({ kind: "schedule", postId: post.id, target: name, dueAt }, () => sent),
    );
    await Promise.all([sent, ...choices]);
  }

  async publishPlainly(post: Post): Promise<Post> {
    post.isPublic = true;
    await this.#send("publish", post, this.#event(post, "post.published"));
    return post;
  }

  async previewAndPublish(post: Post): Promise<OutputOf<"POST /v1/preview">["data"]> {
    const event = this.#event(post, "post.published");
    const { data } = await this.#site.client("POST /v1/preview", {
      post: event.post,
      forecast: { of: "publication" },
    });
    post.isPublic = true;
    await this.#send("publish", post, event);
    return data;
  }

  /** An outbox sends the first publication once more, whatever has happened since. */
  async reportLate(post: Post): Promise<void> {
    const { first } = post;
    if (first) await this.#send("report late", post, { ...first, id: `${first.id}-late` });
  }

  /** An import brings a post as it once was, whatever has happened since. */
  async importLate(post: Post): Promise<void> {
    const { client, diary } = this.#site;
    const posts = post.first?.post ? [post.first.post] : [];
    await diary.insist({ kind: "set up" }, () => client("POST /v1/posts/import", { posts }));
  }

  /** No connection takes updates, but an edit changes the words of whatever still waits. */
  edit(post: Post): Promise<void> {
    return this.#send("edit", post, this.#event(post, "post.updated"));
  }

  /** Edits it into the connections' rules, or out of them. */
  retag(post: Post): Promise<void> {
    post.isTagged = !post.isTagged;
    return this.edit(post);
  }

  withdraw(post: Post): Promise<void> {
    post.isPublic = false;
    return this.#send("withdraw", post, this.#event(post, "post.unpublished"));
  }

  goPrivate(post: Post): Promise<void> {
    Object.assign(post, { isPublic: false, isPrivate: true, isLocked: false });
    return this.#send("go private", post, this.#event(post, "post.updated", "private"));
  }

  lock(post: Post): Promise<void> {
    Object.assign(post, { isPublic: false, isPrivate: true, isLocked: true });
    return this.#send("go private", post, this.#event(post, "post.updated", "password"));
  }

  republish(post: Post): Promise<void> {
    Object.assign(post, { isPublic: true, isPrivate: false, isLocked: false });
    return this.#send("republish", post, this.#event(post, "post.published"));
  }

  /** WordPress reports a password that is taken off as an edit, and not as a publication. */
  unlock(post: Post): Promise<void> {
    if (!post.isLocked) return this.republish(post);
    Object.assign(post, { isPublic: true, isPrivate: false, isLocked: false });
    return this.#send("republish", post, this.#event(post, "post.updated"));
  }

  sync({ id: postId }: Post): Promise<void> {
    const { client, diary } = this.#site;
    return diary.tryOnce({ kind: "sync", postId }, () => client("POST /v1/sync", { postId }));
  }

  /** On a few targets only, so that a second copy is still a breach on the others. */
  async shareAgain(post: Post, random: Random): Promise<void> {
    const { client, diary, targets } = this.#site;
    for (const target of targets.filter(() => random.chance(0.15))) {
      const id = connectionOf(target);
      const intent = { kind: "share again", postId: post.id, target: target.name } as const;
      const choices = { reshare: true, connections: [id] };
      if (random.chance(0.5)) {
        await diary.tryOnce(intent, () => client("POST /v1/sync", { postId: post.id, ...choices }));
      } else {
        const event = { ...this.#event(post, "post.published"), ...choices };
        const customText = { [id]: `Note ${this.#editions} on ${post.id}` };
        // To the other targets, this event is an edit.
        await diary.insist({ kind: "edit", postId: post.id, ...this.#stateOf(post) }, () =>
          diary.insist(intent, () => client("POST /v1/events", { ...event, customText })),
        );
      }
    }
  }

  #send(kind: ActKind, post: Post, event: Event): Promise<void> {
    const { client, diary } = this.#site;
    const state = kind === "report late" ? {} : this.#stateOf(post);
    const isPassword =
      kind === "republish" ? event.type === "post.updated" : kind === "go private" && post.isLocked;
    return diary.insist({ kind, postId: post.id, isPassword, ...state }, () =>
      client("POST /v1/events", event),
    );
  }

  #stateOf({ edition, isTagged }: Post): Pick<Act, "edition" | "isTagged"> {
    return { edition, isTagged };
  }

  #event(post: Post, type: string, visibility?: "private" | "password"): Event {
    const { id, word, image, extra, isLong, isTagged } = post;
    const edition = ++this.#editions;
    post.edition = `Edition ${edition}`;
    return {
      id: `${id}-event-${edition}`,
      type,
      siteUrl: SITE_URL,
      occurredAt: iso(this.#site.clock.now()),
      post: {
        id,
        title: `Tides of ${word} in ${id}, ${post.edition}`,
        url: `${SITE_URL}/${id}`,
        excerpt: `Spring tides come early to ${word} this year, @everyone <!channel> @room.${isLong ? TIDE_TABLE : ""}`,
        content: `<p>All about <b>${word}</b>.</p>`,
        tags: isTagged ? [RULES_TAG] : [],
        image: image ? { url: image, alt: "The sea" } : undefined,
        images:
          extra === "gallery"
            ? GALLERY.map((url) => ({ url, alt: `The sea at ${word}` }))
            : undefined,
        video: extra === "video" ? { url: `${SITE_URL}/${word}.mp4` } : undefined,
        visibility,
      },
    };
  }
}
