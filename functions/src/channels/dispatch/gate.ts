import { isDeepStrictEqual } from "node:util";
import type { Clearance } from "../../platform/outbound/scope.ts";
import { admit } from "../model/admission.ts";
import type { Delivery } from "../model/delivery.ts";
import { customTextFor } from "../model/message-context.ts";
import { sourceOf } from "../model/version.ts";
import { haveSameSetup } from "../store/credentials.ts";
import { ChannelError, transient } from "../toolkit/results.ts";
import type { Claim } from "./claim.ts";
import type { Lookout, Sighting } from "./lookout.ts";

/** A request leaves only on an admission younger than this. The rest of a second is for its way out. */
const ADMISSION_LIFE_MS = 900;
/** A look this recent is as good as a new one, so a long fan-out shares a few. */
const SHARED_LOOK_MS = 300;
const MAX_LOOKS = 5;

/** Asks admission again, on fresh state, before each step of an attempt that cannot be repeated. */
export class Gate {
  readonly #first: Sighting;
  readonly #claim: Claim;
  readonly #lookout: Lookout;
  #admittedAt: number;
  #isShut = false;

  constructor(first: Sighting, claim: Claim, lookout: Lookout) {
    this.#first = first;
    this.#claim = claim;
    this.#lookout = lookout;
    this.#admittedAt = first.at;
  }

  /** The attempt was stopped, and its delivery is to be put to admission afresh. */
  get isShut(): boolean {
    return this.#isShut;
  }

  readonly clearance: Clearance = () => (this.#isOpen() ? undefined : this.#readmit());

  #isOpen(): boolean {
    this.#isShut ||= !this.#claim.mayAct;
    return !this.#isShut && Date.now() - this.#admittedAt < ADMISSION_LIFE_MS;
  }

  async #readmit(): Promise<void> {
    for (let looks = 0; looks < MAX_LOOKS && !this.#isShut; looks++) {
      const { delivery } = this.#claim;
      // Without a look, nothing says that the request may leave.
      const sighting = await this.#lookout
        .sight(delivery, Date.now() - SHARED_LOOK_MS)
        .catch(() => undefined);
      if (!sighting || admit(delivery, { ...sighting, hasTurn: true }).kind !== "send") break;
      if (!(await isSameMessage(delivery, this.#first, sighting))) break;
      this.#admittedAt = sighting.at;
      if (this.#isOpen()) return;
    }
    this.#isShut = true;
    throw new ChannelError(transient("The attempt was stopped before this request left."));
  }
}

/** Whether the attempt would still be made in the same words, with the same settings, to the same place. */
async function isSameMessage(
  delivery: Delivery,
  first: Sighting,
  latest: Sighting,
): Promise<boolean> {
  const wordsOf = ({ post, record }: Sighting): string =>
    typeof post === "string" ? post : sourceOf(post, customTextFor(delivery, record));
  const isEdited = first.record?.postAsOf?.eventId !== latest.record?.postAsOf?.eventId;
  if (isEdited && wordsOf(first) !== wordsOf(latest)) return false;
  const [before, now] = [first.connection, latest.connection];
  if (before === now) return true;
  return (
    before !== undefined &&
    now !== undefined &&
    isDeepStrictEqual(before.settings, now.settings) &&
    haveSameSetup(before, now)
  );
}
