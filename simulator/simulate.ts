import { type Plan, type Result, runCampaign } from "../chaos/campaign.ts";
import { Dice } from "../chaos/dice.ts";
import { History } from "./history.ts";
import { MemoryStore } from "./memory-store.ts";
import { type ExpiringStore, simulatedStage } from "./stage.ts";
import { Timeline } from "./timeline.ts";

export interface Run extends Result {
  history: History;
  kills: number[];
}

const START = Date.UTC(2027, 0, 4, 9);
/** About five times what a run takes. */
const STEPS_PER_DELIVERY = 3000;

/** One campaign, from an empty store. The same plan gives the same run. */
export async function simulate(plan: Plan, store: ExpiringStore = new MemoryStore()): Promise<Run> {
  const [timeline, dice] = [new Timeline(START), new Dice(plan.seed)];
  const history = new History(timeline.now);
  const stage = await simulatedStage({
    timeline,
    dice,
    history,
    store,
    breakClaims: plan.breakClaims,
  });
  const result = await timeline.run(
    () => runCampaign(stage, dice, plan),
    STEPS_PER_DELIVERY * Math.max(plan.deliveries, 500),
  );
  return { ...result, history, kills: stage.kills };
}
