import { createClient } from "../../client/index.ts";
import { table } from "../../scripts/markdown.ts";
import type { Bench, Findings } from "../bench.ts";
import { now } from "../child.ts";
import { createSite, type Deployment, stackFor } from "../crier.ts";
import { median } from "../figures.ts";
import { ms, under } from "../report.ts";
import { serverFor } from "../server.ts";
import { USUAL } from "../workload.ts";

const SITES = 1000;
const AT_ONCE = 20;
/** As the console's first page. */
const PAGE_SIZE = 100;

type Figures = Record<"first" | "all", number>;

export async function measureManySites({ resources, receiver, rounds }: Bench): Promise<Findings> {
  const server = await figuresOf(await serverFor(resources, receiver.url), rounds);
  const firebase = await figuresOf(await stackFor(resources, receiver.url), rounds);
  return {
    targets: [
      under("Server, the status of 1,000 sites", server.all, 2000, " ms", 0),
      under("Firebase, the first 100 of 1,000 sites", firebase.first, 2000, " ms", 0),
    ],
    details: [
      table(
        ["The status of 1,000 sites", "The first 100", "All"],
        Object.entries({ Server: server, Firebase: firebase }).map(([name, { first, all }]) => [
          name,
          ms(first),
          ms(all),
        ]),
      ),
    ],
  };
}

/** Each site has two webhooks and a post, which one site in twenty holds. */
async function figuresOf(deployment: Deployment, rounds: number): Promise<Figures> {
  async function addSite(isTroubled: boolean): Promise<void> {
    const site = await createSite(deployment, { ...USUAL, webhooks: 1 });
    const id = await site.connect("/second");
    if (isTroubled) await site.admin("POST /v1/connections/:id/pause", { id });
    await site.publish();
  }
  for (let made = 0; made < SITES; made += AT_ONCE)
    await Promise.all(Array.from({ length: AT_ONCE }, (_, index) => addSite(index === 0)));
  await deployment.drain();

  const operator = createClient({ baseUrl: deployment.baseUrl, key: deployment.operatorKey });
  const taken: Figures[] = [];
  while (taken.length < rounds) {
    const start = now();
    let page = await operator("GET /v1/status", { limit: PAGE_SIZE });
    const first = now() - start;
    const rows = [...page.data];
    while (page.nextCursor) {
      page = await operator("GET /v1/status", { limit: PAGE_SIZE, cursor: page.nextCursor });
      rows.push(...page.data);
    }
    taken.push({ first, all: now() - start });
    const troubled = rows.filter(({ attention }) => attention.count > 0).length;
    if (troubled !== SITES / AT_ONCE) throw new Error(`${troubled} sites need attention.`);
  }
  return {
    first: median(taken.map(({ first }) => first)),
    all: median(taken.map(({ all }) => all)),
  };
}
