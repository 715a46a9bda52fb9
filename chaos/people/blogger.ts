// A site with no plugin, whose posts come by a feed and by Ghost's webhooks. It has a judge of its own,
// since nobody calls the API when it publishes.

import { createHmac } from "node:crypto";
import { type Client, createClient } from "../../client/index.ts";
import type { SandboxRequest } from "../../emulator/sandbox/host.ts";
import { iso } from "../../functions/src/platform/time.ts";
import type { Blog, BlogPost } from "../judge/sources.ts";
import type { Random } from "../random.ts";
import type { Stage } from "../stage.ts";
import { despiteRefusal, persist } from "./diary.ts";

const BLOG_URL = "https://www.example.org/blog";
const FEED_URL = `${BLOG_URL}/feed.xml`;
const RECEIVER = "https://receiver.example.net/blog";
const FEED_LENGTH = 50;
const SECRET = "what the blog's Ghost signs with";

type Mishap = "down" | "empty" | "cut short";

export class Blogger {
  readonly #stage: Stage;
  readonly #client: Client;
  readonly #posts: (BlogPost & { title: string; guid: string })[] = [];
  readonly #announcements: Blog["announcements"] = [];
  #sources = { feed: "", ghost: "", webhookUrl: "" };
  #mishap: Mishap | undefined;
  #isPaused = false;

  private constructor(stage: Stage, key: string) {
    this.#stage = stage;
    this.#client = createClient({ baseUrl: stage.baseUrl, fetch: stage.fetch, key });
  }

  /** Before the faults begin. */
  static async setUp(stage: Stage, random: Random): Promise<Blogger> {
    const { baseUrl, fetch, secrets, sandbox } = stage;
    const floodGuard = { maxAnnouncements: 5000, maxAgeDays: 365 };
    const operator = createClient({ baseUrl, fetch, key: secrets.operatorKey });
    const { keys } = await operator("POST /v1/sites", { name: "blog", url: BLOG_URL, floodGuard });
    const blogger = new Blogger(stage, keys.admin);
    const client = blogger.#client;
    blogger.#write("archived", random);
    const answer = (): Response => blogger.#feed();
    sandbox.faults.push({ when: ({ url }) => url.href === FEED_URL, answer, times: Infinity });

    // It only watches, and so must come before the faults that answer.
    sandbox.faults.unshift({ when: (request) => blogger.#note(request), answer: "drop" });

    await client("POST /v1/connections/webhook", { integrationId: "webhook", url: RECEIVER });
    await client("POST /v1/sources/preview", { url: FEED_URL });
    const feed = await client("POST /v1/sources", { type: "feed", url: FEED_URL });
    const { source } = await client("POST /v1/sources", { type: "ghost", secret: SECRET });
    blogger.#sources = {
      feed: feed.source.id,
      ghost: source.id,
      webhookUrl: source.webhookUrl ?? "",
    };
    return blogger;
  }

  async work(wave: number, random: Random): Promise<void> {
    // The first pause is certain, so that the shortest run has one.
    if (wave === 0 || random.chance(0.3)) await this.#setPaused(!this.#isPaused);
    this.#mishap = random.chance(0.3)
      ? random.pick<Mishap>(["down", "empty", "cut short"])
      : undefined;
    const earlier = random.pickAny(this.#posts.filter(({ by }) => by !== "ghost"));
    if (earlier) earlier[random.pick(["guid", "title"] as const)] += "+";
    // One that leaves the feed unread would be lost through no fault of Crier's.
    if (this.#posts.filter(({ by }) => by !== "ghost").length < FEED_LENGTH)
      this.#write("feed", random);

    const post = this.#write("ghost", random);
    const reports = random.chance(0.3) ? [post, post] : [post];
    await Promise.all([...reports.map((each) => this.#report(each)), this.#read()]);
  }

  /** Once the faults have stopped. */
  async catchUp(): Promise<void> {
    this.#mishap = undefined;
    await this.#setPaused(false);
    await this.#read();
  }

  /** Deletes the sources, which spares the calm its thousands of reads. */
  async retire(): Promise<void> {
    for (const id of [this.#sources.feed, this.#sources.ghost])
      await despiteRefusal(this.#call(() => this.#client("DELETE /v1/sources/:id", { id })));
  }

  record(): Blog {
    return { posts: this.#posts, announcements: this.#announcements };
  }

  #note({ url, headers, body }: SandboxRequest): false {
    if (url.href === RECEIVER && body.includes('"post.published"'))
      this.#announcements.push({ id: headers.get("webhook-id") ?? "", text: String(body) });
    return false;
  }

  #write(by: BlogPost["by"], random: Random): BlogPost {
    const [word, paid] = [`w${random.hex().slice(0, 9)}`, `w${random.hex().slice(0, 9)}`];
    const post = { by, word, paid: by === "ghost" ? paid : undefined, title: word, guid: word };
    this.#posts.push(post);
    return post;
  }

  #feed(): Response {
    if (this.#mishap === "down") return new Response("Down for repairs", { status: 503 });
    const shown = this.#posts.filter(({ by }) => by !== "ghost" && this.#mishap !== "empty");
    // Each build dates every post afresh.
    const date = new Date(this.#stage.clock.now()).toUTCString();
    const items = shown
      .toReversed()
      .map(
        ({ word, title, guid }) =>
          `<item><title>${title}</title><link>${BLOG_URL}/${word}</link><guid>${guid}</guid><pubDate>${date}</pubDate></item>`,
      );
    const feed = `<rss version="2.0"><channel><title>Blog</title>${items.join("")}</channel></rss>`;
    return new Response(this.#mishap === "cut short" ? feed.slice(0, -40) : feed);
  }

  #report({ word, paid }: BlogPost): Promise<void> {
    const { fetch, clock } = this.#stage;
    const current = {
      ...{ id: word, title: word, url: `${BLOG_URL}/${word}`, updated_at: iso(clock.now()) },
      ...{ status: "published", visibility: "paid", excerpt: paid },
      html: `<p>Free.</p><!--members-only--><p>${paid}</p>`,
    };
    const body = JSON.stringify({ post: { current, previous: { status: "draft" } } });
    return this.#call(async () => {
      const time = String(clock.now());
      const signature = createHmac("sha256", SECRET)
        .update(body + time)
        .digest("hex");
      const headers = { "x-ghost-signature": `sha256=${signature}, t=${time}` };
      const { status } = await fetch(this.#sources.webhookUrl, { method: "POST", headers, body });
      if (status !== 202) throw new Error(`Ghost's webhook got ${status}.`);
    });
  }

  #read(): Promise<unknown> {
    const id = this.#sources.feed;
    return despiteRefusal(this.#call(() => this.#client("POST /v1/sources/:id/read", { id })));
  }

  async #setPaused(isPaused: boolean): Promise<void> {
    this.#isPaused = isPaused;
    const route = isPaused ? "POST /v1/sources/:id/pause" : "POST /v1/sources/:id/resume";
    for (const id of [this.#sources.feed, this.#sources.ghost])
      await this.#call(() => this.#client(route, { id }));
  }

  #call<T>(call: () => Promise<T>): Promise<T> {
    return persist(this.#stage, call);
  }
}
