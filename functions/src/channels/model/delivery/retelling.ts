import type { Integration } from "../../contracts/Integration.ts";
import type { Share } from "./share.ts";

const REPEAT_OPENINGS = 5;

/** Which repeat's words a further share takes where the usual ones would be refused. `shares` are the connection's. */
export function retellingFor(
  { refusesSameWords }: Integration,
  shares: Share[],
): number | undefined {
  if (!refusesSameWords || shares.every(({ state }) => state === "not_sent")) return undefined;
  return nextRetelling(shares);
}

export function nextRetelling(shares: Share[]): number {
  // Repeats are among the plans, and have taken the first openings.
  return (shares.filter(({ isPlanned }) => isPlanned).length % REPEAT_OPENINGS) + 1;
}
