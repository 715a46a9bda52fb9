// Networks refuse the same words twice, so a post's further shares take different openings.

import type { Integration } from "../../contracts/Integration.ts";
import type { Settings } from "../connection/settings.ts";
import type { Share } from "./share.ts";

const OPENINGS = [1, 2, 3, 4, 5];

/** Which repeat's words a further share takes where the usual ones would be refused. `shares` are the connection's. */
export function retellingFor(
  { refusesSameWords }: Integration,
  settings: Settings,
  shares: Share[],
): number | undefined {
  if (!refusesSameWords || shares.every(({ state }) => state === "not_sent")) return undefined;
  return nextRetelling(settings, shares);
}

/** The opening that readers have gone longest without. */
export function nextRetelling(
  { repeatAfterDays = [] }: Settings,
  shares: Share[],
): number | undefined {
  const shown = shares.filter(({ state, ownWords }) => state !== "not_sent" && !ownWords?.text);
  // The repeats take the first openings, and may not have been planned yet.
  const neededByRepeats = (opening: number): number =>
    Math.max(0, repeatAfterDays.length + 1 - opening);
  return OPENINGS.toSorted(
    (a, b) =>
      lastUseOf(a, shown) - lastUseOf(b, shown) ||
      neededByRepeats(a) - neededByRepeats(b) ||
      // Any of the others may yet be replayed, or lose its own words.
      lastUseOf(a, shares) - lastUseOf(b, shares),
  )[0];
}

function lastUseOf(opening: number, shares: Share[]): number {
  const uses = shares.filter(({ retelling }) => retelling === opening);
  return Math.max(0, ...uses.map(({ at, createdAt }) => at ?? createdAt));
}
