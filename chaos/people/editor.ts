import { wholeList } from "../../cli/pages.ts";
import type { InputOf, OutputOf } from "../../client/index.ts";
import { isNote } from "../../functions/src/channels/contracts/post.ts";
import { type ActKind, type Forecast, marksOf } from "../judge/record.ts";
import { POST_ID } from "./author.ts";
import { type Intent, persist } from "./diary.ts";
import type { Site } from "./site.ts";

export type Delivery = OutputOf<"GET /v1/deliveries">["data"][number];

/** Reads a site's log, and acts on single deliveries as they were when last read. */
export class Editor {
  /** Each state in which a delivery has been seen. */
  readonly seen: Map<string, Delivery> = new Map();
  readonly forecasts: Forecast[] = [];
  readonly #site: Site;
  #notes = 0;

  constructor(site: Site) {
    this.#site = site;
  }

  async read(filter: InputOf<"GET /v1/deliveries"> = {}): Promise<Delivery[]> {
    const deliveries = await wholeList((cursor) =>
      persist(this.#site, () =>
        this.#site.client("GET /v1/deliveries", { ...filter, cursor, limit: 500 }),
      ),
    );
    for (const delivery of deliveries) {
      const { id, status, reason, possibleDuplicate, digestId } = delivery;
      this.seen.set([id, status, reason?.code, possibleDuplicate, digestId].join(), delivery);
    }
    return deliveries;
  }

  /** Notes when each waiting delivery is expected to go, before a time in which nobody will act. */
  async noteForecasts(until: number): Promise<Forecast[]> {
    const madeAt = this.#site.clock.now();
    const lists = await Promise.all([
      this.read({ status: "scheduled" }),
      this.read({ status: "retrying" }),
    ]);
    const forecasts = lists
      .flat()
      .map(({ id, postId, connectionId, attemptCount, nextAttemptAt = "" }) => ({
        ...{ deliveryId: id, postId, connectionId, attemptCount },
        ...{ madeAt, expectedAt: Date.parse(nextAttemptAt), until },
      }));
    this.forecasts.push(...forecasts);
    return forecasts;
  }

  approve(delivery: Delivery): Promise<void> {
    const { id, content } = delivery;
    const marks = marksOf(JSON.stringify(content?.payload ?? {}));
    return this.#site.diary.tryOnce({ ...intentOf("approve", delivery), marks }, () =>
      this.#site.client("POST /v1/deliveries/:id/approve", {
        id,
        text: `${content?.payload.text}`,
        subject: content?.payload.subject as string | undefined,
      }),
    );
  }

  reword(delivery: Delivery): Promise<void> {
    // The author's notes start from 1, and a mark must stand for one text only.
    const { postId, postTitle } = delivery;
    const text = `Note 0${++this.#notes} on ${isNote(postId) ? postTitle?.match(POST_ID) : postId}`;
    return this.#do("reword", delivery, (id) =>
      this.#site.client("POST /v1/deliveries/:id/edit", { id, text }),
    );
  }

  reject(delivery: Delivery): Promise<void> {
    return this.#do("reject", delivery, (id) =>
      this.#site.client("POST /v1/deliveries/:id/reject", { id }),
    );
  }

  replay(delivery: Delivery): Promise<void> {
    return this.#do("replay", delivery, (id) =>
      this.#site.client("POST /v1/deliveries/:id/replay", { id }),
    );
  }

  sendNow(delivery: Delivery): Promise<void> {
    return this.#do("send now", delivery, (id) =>
      this.#site.client("POST /v1/deliveries/:id/send-now", { id }),
    );
  }

  cancel(delivery: Delivery): Promise<void> {
    return this.#do("cancel", delivery, (id) =>
      this.#site.client("POST /v1/deliveries/:id/cancel", { id }),
    );
  }

  /** Without looking, so the message may not have arrived at all. */
  markSent(delivery: Delivery): Promise<void> {
    return this.#do("mark sent", delivery, (id) =>
      this.#site.client("POST /v1/deliveries/:id/mark-sent", { id }),
    );
  }

  dismiss(delivery: Delivery): Promise<void> {
    return this.#do("dismiss", delivery, (id) =>
      this.#site.client("POST /v1/deliveries/:id/dismiss", { id }),
    );
  }

  regenerate(delivery: Delivery): Promise<void> {
    return this.#do("reword", delivery, (id) =>
      this.#site.client("POST /v1/deliveries/:id/regenerate", { id }),
    );
  }

  #do(kind: ActKind, delivery: Delivery, call: (id: string) => Promise<unknown>): Promise<void> {
    return this.#site.diary.tryOnce(intentOf(kind, delivery), () => call(delivery.id));
  }
}

function intentOf(kind: ActKind, { id, postId, connectionId }: Delivery): Intent {
  return { kind, postId, target: connectionId, deliveryId: id };
}
