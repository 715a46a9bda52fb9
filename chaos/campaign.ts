import { SECOND } from "../functions/src/platform/time.ts";
import { booksOf } from "./books.ts";
import type { Dice } from "./dice.ts";
import { gather, trafficOf } from "./evidence.ts";
import { goingsOn } from "./goings-on.ts";
import { judge, type Verdict } from "./judge/judge.ts";
import type { Act, Trail } from "./judge/record.ts";
import { fickleModel } from "./model.ts";
import { Blogger } from "./people/blogger.ts";
import { Operator } from "./people/operator.ts";
import { POSTS_PER_WAVE, Staff } from "./people/staff.ts";
import { providerFaults } from "./provider-faults.ts";
import { Providers } from "./providers.ts";
import { Random } from "./random.ts";
import { setUpSite } from "./set-up.ts";
import type { Stage } from "./stage.ts";
import { expiryTrial } from "./trials/expiry.ts";
import { previewTrial } from "./trials/preview.ts";
import { stallTrial } from "./trials/stall.ts";

export interface Plan {
  seed: number;
  /** At least this many. */
  deliveries: number;
  sites: number;
  /** Mixes every setting, and has people use every route. Otherwise they keep to a post's first sending. */
  isMixed?: boolean;
  /** Lets every worker's claim succeed, to show that the judge can fail. */
  breakClaims?: boolean;
  onProgress?(deliveries: number): void;
}

export interface Result extends Verdict {
  struck: Map<string, number>;
  acts: Act[];
  trails: Trail[];
  /** When the trails were read. */
  endedAt: number;
}

/** A short run covers hours too, so that tokens expire in it. */
const PAUSES_SECONDS = [6, 20, 70, 240, 4000] as const;
/** Digests and repeats fall due only after a night. */
const MIXED_PAUSES_SECONDS = [...PAUSES_SECONDS, 50_000] as const;
/** Once faults stop: past every claim, and past the sweep's search for what was lost. */
const SETTLING_SECONDS = [70, 240, 400, 2000];
/** The owners may be away for longer than it takes a digest to fall due and use up its retries. */
const ABSENCE_SECONDS = 230_000;
/** Once the owners have caught up: past every backlog and each delay of the retry schedule. */
const CALM_SECONDS = [70, 400, 2000, 8000, 24_000, 96_000, 8000, 2000];
/** And then past the last repeat, its approval and the quiet hours that may follow that. */
const MIXED_CALM_SECONDS = [...CALM_SECONDS, 96_000, 24_000, 96_000, 24_000, 24_000];

/** Publishes in waves while things fail and people act, lets all that stop, and judges the outcome. */
export async function runCampaign(stage: Stage, dice: Dice, plan: Plan): Promise<Result> {
  const { sandbox, clock, simulation } = stage;
  const providers = new Providers(sandbox);
  sandbox.faults.push(...providerFaults(providers, dice, clock), fickleModel(dice, clock));
  const staffs: Staff[] = [];
  for (let index = 0; index < plan.sites; index++) {
    const site = await setUpSite(stage, providers, index, dice.streamOf("accounts"), plan.isMixed);
    site.diary.expectsConflicts = plan.breakClaims ?? false;
    staffs.push(new Staff(site, plan.isMixed));
  }

  const operator = new Operator(stage);
  const blogger = plan.isMixed ? await Blogger.setUp(stage, dice.streamOf("blog")) : undefined;
  const sites = staffs.map(({ site }) => site);
  const hasTrials = simulation && plan.isMixed;

  providers.watch();
  const previewer = hasTrials && staffs[0];
  const showings = previewer ? await previewTrial(stage, previewer, dice.streamOf("preview")) : [];
  const races = hasTrials ? await stallTrial(stage, staffs, dice.streamOf("stall")) : [];
  stage.startFaults();
  dice.isRolling = true;
  await runWaves(stage, staffs, operator, plan, blogger);
  dice.isRolling = false;
  await stage.recover();
  await blogger?.catchUp();
  await calmDown(stage, staffs, operator, plan, blogger);

  const evidence = await gather(stage, staffs, providers);
  Object.assign(evidence.privateWords, operator.deletedWords);
  const endedAt = clock.now();
  const acts = sites.flatMap(({ diary }) => diary.acts);
  const simulated = simulation && {
    showings,
    races,
    books: await Promise.all(
      staffs.map(async ({ site, editor }) => booksOf(site, await editor.read())),
    ),
    expiries: hasTrials ? await expiryTrial(stage, simulation, staffs) : [],
    traffic: trafficOf(stage, simulation, sites),
  };
  return {
    ...judge({ ...evidence, blog: blogger?.record(), simulated }),
    struck: dice.struck,
    acts,
    endedAt,
    trails: evidence.trails,
  };
}

async function runWaves(
  stage: Stage,
  staffs: Staff[],
  operator: Operator,
  plan: Plan,
  blogger: Blogger | undefined,
): Promise<void> {
  const sites = staffs.map(({ site }) => site);
  const random = new Random(plan.seed, "waves");
  const perWave = POSTS_PER_WAVE * sites.flatMap(({ targets }) => targets).length;
  const deliveriesSeen = (): number =>
    new Set(staffs.flatMap(({ editor }) => [...editor.seen.values()].map(({ id }) => id))).size;
  for (let wave = 0; deliveriesSeen() < plan.deliveries; wave++) {
    plan.onProgress?.(deliveriesSeen());
    if (wave % 2 === 1) stage.lightFuse(perWave);
    await stage.wave(
      random.pick<number>(plan.isMixed ? MIXED_PAUSES_SECONDS : PAUSES_SECONDS),
      () =>
        Promise.all([
          ...staffs.map((staff) => staff.work(random.fork())),
          plan.isMixed && goingsOn({ stage, operator, sites }, wave, random.fork()),
          blogger?.work(wave, random.fork()),
        ]),
    );
  }
}

async function calmDown(
  stage: Stage,
  staffs: Staff[],
  operator: Operator,
  plan: Plan,
  blogger: Blogger | undefined,
): Promise<void> {
  const random = new Random(plan.seed, "calm");
  for (const seconds of SETTLING_SECONDS) await stage.advance(seconds);
  await blogger?.retire();
  if (plan.isMixed && random.chance(0.5)) {
    for (const staff of staffs) await staff.leave(random.fork());
    await stage.advance(ABSENCE_SECONDS);
  }
  await Promise.all(staffs.map((staff) => staff.catchUp(random.fork())));
  for (const [step, seconds] of (plan.isMixed ? MIXED_CALM_SECONDS : CALM_SECONDS).entries()) {
    if (step === CALM_SECONDS.length) await Promise.all(staffs.map((staff) => staff.stopPicking()));
    await Promise.all(staffs.map((staff) => staff.unblock(random.fork())));
    if (plan.isMixed) await operator.rotateKey();
    await noteForecasts(stage, staffs, seconds);
    await stage.advance(seconds);
  }
}

async function noteForecasts(
  { clock, simulation }: Stage,
  staffs: Staff[],
  calmSeconds: number,
): Promise<void> {
  if (!simulation) return;
  const until = clock.now() + calmSeconds * SECOND;
  const noted = await Promise.all(staffs.map(({ editor }) => editor.noteForecasts(until)));
  // One whose task was lost needs a sweep to join a queue before its slot, and one to go.
  const times = noted.flat().flatMap(({ expectedAt }) => [expectedAt - 60 * SECOND, expectedAt]);
  for (const at of times) if (at >= clock.now() && at < until) simulation.sweepAfter(at);
  simulation.sweepAfter(clock.now());
}
