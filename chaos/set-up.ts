import type { Stack } from "../emulator/stack.ts";
import { connect } from "./people/connect.ts";
import { createSite, type Site, type Target } from "./people/site.ts";
import type { Providers } from "./providers.ts";
import type { Random } from "./random.ts";
import { variantsOf } from "./variants.ts";

const GAP_SECONDS = 60;

/** A site with a connection of every variant. Approval and a gap fall on other ones in each site. */
export async function setUpSite(
  stack: Stack,
  providers: Providers,
  index: number,
  random: Random,
): Promise<Site> {
  const site = await createSite(stack, `chaos-${index}`);
  const { data: catalog } = await site.client("GET /v1/catalog");
  for (const [position, variant] of variantsOf(stack.sandbox.providers).entries()) {
    const turn = index + position;
    const entry = catalog.find(({ id }) => id === variant.provider.integrationId);
    const takesApproval = entry?.capabilities.includes("adapt") === true;
    const target: Target = {
      name: `${variant.name} of ${site.name}`,
      variant,
      account: providers.open(variant.provider, random.hex()),
      settings: {
        // The first site holds on every channel, the second retries on all, and the rest keep the defaults.
        onUnknown: (["hold", "retry"] as const)[index],
        approval: entry?.fixedSettings.approval !== undefined || (takesApproval && turn % 3 === 0),
        minGapSeconds: turn % 5 === 0 ? GAP_SECONDS : 0,
      },
      connectionIds: [],
      isPaused: false,
    };
    await connect(site, target);
    site.targets.push(target);
  }
  return site;
}
