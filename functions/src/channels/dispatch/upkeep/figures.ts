import { clock } from "../../../platform/clock.ts";
import { log, withLogIds } from "../../../platform/log.ts";
import { readAll } from "../../../platform/store/reads.ts";
import type { Seen } from "../../../platform/store/refs.ts";
import { change, commit, commitInParts } from "../../../platform/store/writes.ts";
import { SECOND } from "../../../platform/time.ts";
import type { Engagement } from "../../contracts/after.ts";
import { isMeasurableIntegration } from "../../contracts/after.ts";
import { whyStopped } from "../../model/admission/admission.ts";
import { waitFor } from "../../model/admission/lane.ts";
import { messagesOf } from "../../model/delivery/sent-messages.ts";
import type { Share } from "../../model/delivery/share.ts";
import type { Site } from "../../model/site/site.ts";
import { nextFiguresAt } from "../../model/upkeep/schedule.ts";
import { findIntegration } from "../../store/integrations.ts";
import { readLane } from "../../store/lanes.ts";
import { sharesToMeasure } from "../../store/queries.ts";
import { siteRef } from "../../store/refs.ts";
import { readSite } from "../../store/sites.ts";
import { keeperOf } from "../../store/twins.ts";
import { callProvider } from "../provider/call.ts";

/** What is left by then is still due, and the sweep finds it. */
const BUDGET_MS = 60 * SECOND;

/** Reads the figures of all of a connection's shares that are due, as many at a time as its provider takes. */
export function readFigures(siteId: string, connectionId: string): Promise<void> {
  return withLogIds({ siteId, connectionId }, async () => {
    for (const endsAt = clock.now() + BUDGET_MS; clock.now() < endsAt; )
      if (!(await readBatch(siteId, connectionId))) return;
  });
}

/** Resolves to whether there may be more. */
async function readBatch(siteId: string, connectionId: string): Promise<boolean> {
  const site = await readSite(siteId);
  const connection = site && (await keeperOf(site, connectionId));
  const found = connection?.settings.engagement
    ? await findIntegration(connection.integrationId)
    : undefined;
  const integration = found && isMeasurableIntegration(found) ? found : undefined;
  const limit = integration?.measuring.batchSize ?? 100;
  const due = await readAll({ ...sharesToMeasure(siteId, connectionId, clock.now()), limit });
  const changeAll = async (shares: Seen<Share>[], changes: Partial<Share>): Promise<boolean> => {
    await commitInParts(shares, limit, (batch, { ref }) => batch.patch(ref, { set: changes }));
    return shares.length > 0;
  };
  if (!site || !connection || !integration) return changeAll(due, { figuresAt: undefined });

  const destination = { site, connection, integration };
  const parked = { figuresAt: undefined, parkedFor: connection.id, isReadingDue: true } as const;
  if (whyStopped(destination, undefined, "upkeep")) return changeAll(due, parked);
  const opensAt = waitFor("figures", (await readLane(site, connection.id)).lane);
  if (opensAt > clock.now()) return changeAll(due, { figuresAt: opensAt });

  const taken = (await Promise.all(due.map(take))).flat();
  const wanted = taken.filter(({ data }) => data.origin?.target === connection.target);
  const messages = wanted.flatMap(({ data }) => messagesOf(data).slice(0, 1));
  if (messages.length === 0) return due.length > 0;

  const answer = await callProvider(destination, {
    purpose: "figures",
    async make({ ask }) {
      await storeFigures(
        site,
        wanted,
        await ask((account) => integration.figuresOf(account, messages)),
      );
      return undefined;
    },
  });
  if (!answer || answer.outcome.kind === "delivered") return true;
  const { error, retryAfterMs } = answer.outcome;
  log.warn("Could not read figures", { why: error.message });
  if (answer.hasFaulted) return changeAll(wanted, parked);
  // A provider that always asks for a wait must not be asked for ever.
  const unspent = wanted.filter(({ data }) => data.figuresAt !== undefined);
  return retryAfterMs ? changeAll(unspent, { figuresAt: clock.now() + retryAfterMs }) : false;
}

async function storeFigures(
  site: Site,
  shares: Seen<Share>[],
  figures: Map<string, Engagement>,
): Promise<void> {
  if (!site.hasFigures)
    await commit((batch) => batch.patch(siteRef(site.id), { set: { hasFigures: true } }));
  for (const seen of shares) {
    const latest = figures.get(messagesOf(seen.data)[0]?.externalRef ?? "");
    const given = Object.entries(latest ?? {}).filter(([, count]) => count !== undefined);
    const edit = (share: Share): Share => ({
      ...share,
      engagement: { ...share.engagement, ...Object.fromEntries(given) },
    });
    if (given.length > 0) await change(seen.ref, edit, { seen });
  }
}

/**
 * Counts the reading before it is made, so that neither a crash nor a second worker can cause more
 * readings than the schedule has.
 */
async function take(seen: Seen<Share>): Promise<Seen<Share>[]> {
  let isOurs = false;
  const taken = await change(
    seen.ref,
    (share) => {
      isOurs = share.figuresAt === seen.data.figuresAt;
      if (!isOurs) return share;
      const counted = { ...share, figureReads: (share.figureReads ?? 0) + 1 };
      const figuresAt = share.state === "live" ? nextFiguresAt(counted, clock.now()) : undefined;
      return { ...counted, figuresAt };
    },
    { seen },
  );
  return isOurs && taken?.data.state === "live" ? [taken] : [];
}
