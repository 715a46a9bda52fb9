import { type Client, createClient } from "../../client/index.ts";
import { UNCLAIMED } from "../../functions/src/channels/model/site/site.ts";
import { iso } from "../../functions/src/platform/time.ts";
import type { Random } from "../random.ts";
import type { Stage } from "../stage.ts";
import { despiteRefusal, persist } from "./diary.ts";

const GUEST_URL = "https://example.org";

/** Looks after the deployment, while the sites go about their work. */
export class Operator {
  /** By the name of each site that has been deleted: a word that only its post had. */
  readonly deletedWords: Record<string, string> = {};
  readonly #stage: Stage;
  readonly #client: Client;
  #rotation: "not begun" | "under way" | "done" = "not begun";

  constructor(stage: Stage) {
    this.#stage = stage;
    this.#client = this.#clientWith(stage.secrets.operatorKey);
  }

  /** Takes the change of encryption key one step further. Only a simulation can be deployed again. */
  async rotateKey(): Promise<void> {
    const { secrets, simulation } = this.#stage;
    const [active, key] = Object.entries(secrets.keyring.keys).at(-1) ?? [];
    if (!simulation || !active || !key || this.#rotation === "done") return;
    if (this.#rotation === "not begun") simulation.deploy({ ...secrets.keyring, active });
    this.#rotation = "under way";
    const { oldKeysMayGo } = await this.#call(() =>
      this.#client("POST /v1/keyring/rotate", { deployment: active, limit: 50 }),
    );
    if (!oldKeysMayGo) return;
    simulation.deploy({ active, keys: { [active]: key } });
    this.#rotation = "done";
  }

  /** As `crier doctor` does, which also takes a failure for an answer. */
  async runDoctor(): Promise<void> {
    const client = this.#client;
    await this.#call(() => client("POST /v1/indexes/check", { indexes: [] }));
    await this.#call(() => client("POST /v1/providers/check"));
    const { id } = await this.#call(() => client("POST /v1/probes", {}));
    await this.#call(() => client("DELETE /v1/probes/:id", { id }));
    await this.#restoreByMistake();
  }

  /** Tries a restore on the deployment that is in use, which must refuse it. */
  async #restoreByMistake(): Promise<void> {
    const begin = this.#call(() =>
      this.#client("POST /v1/restore", { backupId: "mistake", step: "begin" }),
    );
    if (
      await begin.then(
        () => true,
        () => false,
      )
    )
      throw new Error("A restore began over live data.");
  }

  /** A site is made, claimed and connected, and is deleted while its first post goes out. */
  async hostGuest(random: Random): Promise<void> {
    const { site, keys } = await this.#call(() => this.#client("POST /v1/sites", UNCLAIMED));
    const guest = this.#clientWith(keys.admin);
    await this.#call(() => guest("POST /v1/site/claim", { url: GUEST_URL }));
    const hook = { integrationId: "webhook", url: "https://receiver.example.net/guest" };
    await this.#call(() => guest("POST /v1/connections/webhook", hook));
    const link = await this.#call(() => guest("POST /v1/sign-in-links", { role: "viewer" }));
    await despiteRefusal(this.#call(() => guest("DELETE /v1/sessions/:id", { id: link.id })));
    const invitation = await this.#call(() =>
      guest("POST /v1/connect-links", { integrationId: "webhook" }),
    );
    await despiteRefusal(
      this.#call(() => guest("DELETE /v1/connect-links/:id", { id: invitation.id })),
    );
    const word = `w${random.hex().slice(0, 9)}`;
    const event = {
      ...{ id: "1", type: "post.published", siteUrl: GUEST_URL },
      occurredAt: iso(this.#stage.clock.now()),
      post: { id: "1", title: `Tides of ${word}`, url: `${GUEST_URL}/1` },
    };
    await this.#call(() => guest("POST /v1/events", event));
    await this.#stage.clock.sleep(random.below(400));
    await despiteRefusal(this.#call(() => this.#client("DELETE /v1/sites/:id", { id: site.id })));
    this.deletedWords[`the post of ${site.id}`] = word;
  }

  #call<T>(call: () => Promise<T>): Promise<T> {
    return persist(this.#stage, call);
  }

  #clientWith(key: string): Client {
    const { baseUrl, fetch } = this.#stage;
    return createClient({ baseUrl, fetch, key });
  }
}
