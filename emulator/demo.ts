import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import type { IncomingHttpHeaders } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import {
  type Client,
  CrierApiError,
  createClient,
  type InputOf,
  type OutputOf,
} from "../client/index.ts";
import { messageOf } from "../functions/src/platform/errors.ts";
import { iso } from "../functions/src/platform/time.ts";
import { followCallback, giveConsent } from "./consent.ts";
import type { SandboxProvider } from "./sandbox/host.ts";
import type { Stack } from "./stack.ts";

type DemoStack = Pick<Stack, "baseUrl" | "operatorKey" | "dataDir" | "clock" | "sandbox">;

const PATIENCE_MS = 30_000;

const Fields = z.record(z.string(), z.unknown());
const DemoSite = z.looseObject({ name: z.string(), url: z.url() });
const DemoConnections = z.array(
  z.object({
    integrationId: z.string(),
    name: z.string(),
    config: Fields.optional(),
    settings: Fields.optional(),
  }),
);
const DemoPost = z.looseObject({ title: z.string(), excerpt: z.string(), url: z.url() });
const DemoPosts = z.object({ sample: DemoPost, suggestion: DemoPost });

export interface ChannelResult {
  name: string;
  status: string;
  detail?: string;
  /** Who worded it, on a publishing channel. */
  writer?: string;
}

function readDemoData<T extends z.ZodType>(file: string, schema: T): z.output<T> {
  return schema.parse(
    JSON.parse(readFileSync(new URL(`../emulator-data/${file}`, import.meta.url), "utf8")),
  );
}

/** The demo site. It is set up and used through the public API alone, as any site would be. */
export class Demo {
  readonly site: z.output<typeof DemoSite> = readDemoData("site.json", DemoSite);
  readonly posts: z.output<typeof DemoPosts> = readDemoData("posts.json", DemoPosts);
  keys: OutputOf<"POST /v1/sites">["keys"] = { admin: "none", editor: "none" };
  /** The channels that could not be connected. */
  readonly failures: ChannelResult[] = [];
  readonly #stack: DemoStack;

  constructor(stack: DemoStack) {
    this.#stack = stack;
  }

  /** Creates whatever an earlier run has not: the site, and a connection to each sandbox provider. */
  async load({ oneAtATime = false } = {}): Promise<void> {
    const { baseUrl, dataDir, operatorKey, sandbox } = this.#stack;
    const saved = dataDir.journal<Demo["keys"]>("demo");
    this.keys = saved.get("keys") ?? this.keys;
    const existing = await this.#admin("GET /v1/connections").catch((error: unknown) => {
      if (error instanceof CrierApiError && error.problem.status === 401) return undefined;
      throw error;
    });
    if (!existing) {
      this.keys = (
        await createClient({ baseUrl, key: operatorKey })("POST /v1/sites", this.site)
      ).keys;
      saved.set("keys", this.keys);
    }
    if (existing) await this.#moveTo(this.site.url);
    const missing = sandbox.providers.filter(
      ({ integrationId }) => !existing?.data.some((each) => each.integrationId === integrationId),
    );
    if (oneAtATime) for (const provider of missing) await this.#connect(provider);
    else await Promise.all(missing.map((provider) => this.#connect(provider)));
  }

  /** Publishes a post under a new id, and resolves to each channel's result once none is in flight. */
  async publish(
    post: Omit<NonNullable<InputOf<"POST /v1/events">["post"]>, "id">,
  ): Promise<ChannelResult[]> {
    const id = randomBytes(6).toString("hex");
    const publishedAt = iso(this.#stack.clock.now());
    await this.#admin("POST /v1/events", {
      id,
      type: "post.published",
      siteUrl: this.site.url,
      // An address of its own, or X and LinkedIn would refuse the next run's sample as a duplicate.
      post: { ...post, id, publishedAt, url: `${post.url}-${id}` },
    });
    const names = new Map(
      (await this.#admin("GET /v1/connections")).data.map((each) => [each.id, each.name]),
    );
    const { data: catalog } = await this.#admin("GET /v1/catalog");
    const mustApprove = new Set(
      catalog.filter(({ fixedSettings }) => fixedSettings.approval).map((each) => each.id),
    );

    for (const giveUpAt = Date.now() + PATIENCE_MS; ; await sleep(100)) {
      const { event } = await this.#admin("GET /v1/events/:id", { id });
      const results = event.results.map(({ connectionId, skipped, delivery }) => ({
        name: names.get(connectionId) ?? connectionId,
        status: delivery?.status ?? "skipped",
        detail: (delivery?.reason ?? skipped)?.message,
        writer: delivery?.content?.writer,
      }));
      // The demo is its own editor on a channel that never posts without one.
      const waiting = event.results.flatMap(({ delivery }) =>
        delivery?.status === "awaiting_approval" && mustApprove.has(delivery.integrationId)
          ? delivery.id
          : [],
      );
      for (const each of waiting)
        await this.#admin("POST /v1/deliveries/:id/approve", { id: each });
      const isUnderWay = event.results.some(
        ({ delivery }) =>
          delivery?.status === "sending" || (delivery?.status === "scheduled" && !delivery.reason),
      );
      const isSettled = event.status === "dispatched" && waiting.length === 0 && !isUnderWay;
      if (isSettled || Date.now() > giveUpAt)
        return results.sort((a, b) => a.name.localeCompare(b.name));
    }
  }

  /** A key works only for its own site, so the demo takes the address of a WordPress that calls with its key. */
  async follow({ authorization, "user-agent": agent = "" }: IncomingHttpHeaders): Promise<void> {
    const url = /^WordPress\/\S+; (https?:\/\/\S+)$/.exec(agent)?.[1];
    if (url && url !== this.site.url && authorization === `Bearer ${this.keys.admin}`)
      await this.#moveTo(url);
  }

  /** The shares that wait for a time that is still to come, earliest first. */
  async planned(): Promise<OutputOf<"GET /v1/shares">["data"]> {
    const { data } = await this.#admin("GET /v1/shares", { since: iso(this.#stack.clock.now()) });
    return data.filter(({ state }) => state === "planned");
  }

  /** Starts connecting a channel as wp-admin would, and resolves to the consent page. */
  async beginOAuth(connection: InputOf<"POST /v1/connections">): Promise<string> {
    const returnUrl = `${this.site.url}/wp-admin/`;
    return (await this.#admin("POST /v1/connections/oauth", { ...connection, returnUrl }))
      .authorizeUrl;
  }

  get #admin(): Client {
    return createClient({ baseUrl: this.#stack.baseUrl, key: this.keys.admin });
  }

  async #moveTo(url: string): Promise<void> {
    const { baseUrl, operatorKey } = this.#stack;
    const { id } = (await this.#admin("GET /v1/site")).site;
    await createClient({ baseUrl, key: operatorKey })("PATCH /v1/sites/:id", { id, url });
    this.site.url = url;
  }

  async #connect({ integrationId, name, account, oauthAppIds }: SandboxProvider): Promise<void> {
    const described = readDemoData("connections.json", DemoConnections).find(
      (each) => each.integrationId === integrationId,
    );
    const { config, settings } = account(randomBytes(16).toString("hex"));
    const connection = {
      integrationId,
      name,
      settings,
      ...described,
      config: { ...config, ...described?.config },
    };
    try {
      if (!oauthAppIds) return void (await this.#admin("POST /v1/connections", connection));
      const outcome = await followCallback(
        await giveConsent(await this.beginOAuth(connection), { account: "demo" }),
      );
      if (outcome.crier_message) throw new Error(outcome.crier_message);
    } catch (error) {
      this.failures.push({ name, status: "not connected", detail: messageOf(error) });
    }
  }
}
