import { DAY, iso } from "../../functions/src/platform/time.ts";
import type { ActKind } from "../judge/record.ts";
import type { Random } from "../random.ts";
import { connect, consent } from "./connect.ts";
import { isRefusal, persist } from "./diary.ts";
import { connectionOf, type Site, seedOf, type Target } from "./site.ts";

/** Looks after a site's connections. Only one call at a time may concern a target. */
export class Owner {
  readonly #site: Site;

  constructor(site: Site) {
    this.#site = site;
  }

  pause(target: Target): Promise<void> {
    target.isPaused = true;
    return this.#do("pause", target, (id) =>
      this.#site.client("POST /v1/connections/:id/pause", { id }),
    );
  }

  resume(target: Target): Promise<void> {
    target.isPaused = false;
    return this.#do("resume", target, (id) =>
      this.#site.client("POST /v1/connections/:id/resume", { id }),
    );
  }

  resumeAndDiscard(target: Target): Promise<void> {
    const { client, diary } = this.#site;
    target.isPaused = false;
    return diary.insist({ kind: "discard", target: target.name }, () =>
      this.#do("resume", target, (id) =>
        client("POST /v1/connections/:id/resume", { id, held: "discard" }),
      ),
    );
  }

  /** The operator does this for the owner. The smaller plan lacks some of the site's channels. */
  changePlan(plan: "channels" | "growth"): Promise<void> {
    const { id, operator, diary } = this.#site;
    return diary.insist({ kind: "change plan" }, () =>
      operator("PATCH /v1/sites/:id", { id, plan }),
    );
  }

  /** The operator suspends the site, caps it a little above what it has used, or lifts all that. */
  limit(how: "suspend" | "cap" | "lift"): Promise<void> {
    const { id, operator, client, diary } = this.#site;
    return diary.insist({ kind: "change plan" }, async () => {
      const use = how === "cap" ? (await client("GET /v1/status")).data[0]?.use : undefined;
      await operator("PATCH /v1/sites/:id", {
        id,
        suspended: how === "suspend",
        monthlyMessages: use ? use.messages + 10 : null,
        monthlyChargesUsd: use ? use.chargesUsd + 0.1 : null,
      });
    });
  }

  /** Signs in again, or enters a new secret or address. Where neither can be done, a resume does. */
  correct(target: Target, random: Random): Promise<void> {
    const { account, variant } = target;
    const { integrationId, oauthAppIds } = variant.provider;
    if (variant.keepsSecret) {
      account.revoked = undefined;
      if (!oauthAppIds) return this.resume(target);
      return this.#do("correct credentials", target, (connectionId) =>
        consent(this.#site, target, { integrationId, connectionId }),
      );
    }
    account.seeds.push(random.hex());
    const { config } = variant.account(seedOf(target));
    return this.#do("correct credentials", target, (id) =>
      this.#site.client("PATCH /v1/connections/:id", { id, config }),
    );
  }

  async deleteAndRemake(target: Target, random: Random): Promise<void> {
    await this.#do("delete", target, (id) =>
      this.#site.client("DELETE /v1/connections/:id", { id }).catch((error: unknown) => {
        // An earlier try went through, and its answer was lost.
        if (!isRefusal(error, 404)) throw error;
      }),
    );
    await this.#site.clock.sleep(random.below(2000));
    target.isPaused = false;
    await this.#do("remake", target, () => connect(this.#site, target));
  }

  replayMissed(target: Target): Promise<void> {
    const since = iso(this.#site.clock.now() - 30 * DAY);
    return this.#do("bulk replay", target, (id) =>
      this.#site.client("POST /v1/connections/:id/replay", { id, since }),
    );
  }

  /** Those whose credentials are refused. A refresh token whose answer was lost has that effect too. */
  async faulted(): Promise<Target[]> {
    const { data } = await persist(this.#site, () => this.#site.client("GET /v1/connections"));
    const ids = data
      .filter(({ status }) => status === "needs_reconnect" || status === "disabled")
      .map(({ id }) => id);
    return this.#site.targets.filter((target) => ids.includes(connectionOf(target)));
  }

  #do(kind: ActKind, target: Target, call: (id: string) => Promise<unknown>): Promise<void> {
    return this.#site.diary.insist({ kind, target: target.name }, () => call(connectionOf(target)));
  }
}
