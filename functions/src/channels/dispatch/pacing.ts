import { MINUTE, SECOND } from "../../platform/time.ts";
import type { Connection } from "../model/connection.ts";
import { afterQuietHours } from "../model/quiet-hours.ts";
import type { Pacing, Site } from "../model/site.ts";

// Each function here updates the `pacing` that it is given: a copy, which the caller then stores.

/** Counts an announcement, and says whether it is one too many for the site's flood guard. */
export function countAnnouncement(pacing: Pacing, { floodGuard }: Site, now: number): boolean {
  const inWindow = pacing.recent.filter((at) => at > now - floodGuard.windowMinutes * MINUTE);
  // Held ones count too, so that a long import stays held until it ends.
  pacing.recent = [...inWindow, now].slice(-floodGuard.maxAnnouncements);
  if (inWindow.length < floodGuard.maxAnnouncements) delete pacing.floodSince;
  // Not `now`: workers that race to begin a flood must agree on when it began.
  else pacing.floodSince ??= inWindow[0];
  return pacing.floodSince !== undefined;
}

/** Counts a post for `everyNth`, and says whether its turn has come. */
export function takesTurn(pacing: Pacing, { id, settings: { everyNth = 1 } }: Connection): boolean {
  if (everyNth === 1) return true;
  const counted = (pacing.connections[id]?.counted ?? 0) + 1;
  pacing.connections[id] = {
    ...pacing.connections[id],
    counted: counted >= everyNth ? 0 : counted,
  };
  return counted >= everyNth;
}

/** When a message may go: after the connection's delay and minimum gap, and outside quiet hours. */
export function reserveSlot(
  pacing: Pacing,
  site: Site,
  { id, settings }: Connection,
  createdAt: number,
  now: number,
): number {
  const { delaySeconds = 0, minGapSeconds = 0, quietHours } = settings;
  const lastSlot = pacing.connections[id]?.lastSlot;
  const afterDelay = delaySeconds && createdAt + delaySeconds * SECOND;
  const afterGap = minGapSeconds && lastSlot ? lastSlot + minGapSeconds * SECOND : 0;
  const slot = afterQuietHours(Math.max(now, afterDelay, afterGap), quietHours, site.timeZone);
  if (minGapSeconds > 0) pacing.connections[id] = { ...pacing.connections[id], lastSlot: slot };
  return slot;
}
