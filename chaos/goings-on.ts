import { removeApp, reportFailure } from "./callbacks.ts";
import { setUpClient } from "./people/agency.ts";
import { tryAnApp } from "./people/developer.ts";
import type { Operator } from "./people/operator.ts";
import type { Site } from "./people/site.ts";
import type { Random } from "./random.ts";
import type { Stage } from "./stage.ts";

/** What the operator, a developer and the providers do during a wave of a mixed campaign. */
export async function goingsOn(
  { stage, operator, sites }: { stage: Stage; operator: Operator; sites: Site[] },
  wave: number,
  random: Random,
): Promise<void> {
  const site = random.pickAny(sites);
  if (!site) return;
  const deeds: [isDue: boolean, (random: Random) => Promise<void>][] = [
    [true, (own) => reportFailure(stage, site, own)],
    [wave > 0, () => operator.rotateKey()],
    [wave === 0, () => operator.runDoctor()],
    [wave === 0, (own) => operator.hostGuest(own)],
    [wave === 0, () => tryAnApp(site)],
    [wave === 0, () => setUpClient(stage)],
    [wave === 0, () => removeApp(stage, site, "deauthorize")],
    [wave === 1, () => removeApp(stage, site, "data-deletion")],
  ];
  await Promise.all(
    deeds.map(async ([isDue, deed]) => {
      const own = random.fork();
      await stage.clock.sleep(own.below(2000));
      if (isDue) await deed(own);
    }),
  );
}
