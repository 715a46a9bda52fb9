import { randomBytes } from "node:crypto";
import { createClient } from "../../client/index.ts";
import { temporaryStack } from "../../emulator/temporary-stack.ts";
import { DAY, HOUR, iso } from "../../functions/src/platform/time.ts";
import { table } from "../../scripts/markdown.ts";
import type { Bench, Findings } from "../bench.ts";
import { atMost, shown } from "../report.ts";

const SITE_URL = "https://example.com";
const POSTS_PER_CALL = 500;
const PICKS = 10;

interface Costs {
  importMs: number;
  searchMs: number;
  /** Of the store, for each pick that is made and sent. */
  operations: number;
}

export async function measureArchive(bench: Bench): Promise<Findings> {
  const [small, large] = [await costsOf(bench, 3000), await costsOf(bench, 30_000)];
  const row = (name: string, { importMs, searchMs, operations }: Costs): string[] => [
    ...[name, shown(importMs / 1000, " s", 1), shown(searchMs, " ms"), shown(operations)],
  ];
  return {
    targets: [
      atMost("Ten times the archive: a pick", large.operations / small.operations, 1.05, "×", 2),
    ],
    details: [
      table(
        ["Posts", "Import", "A search that finds nothing", "Reads and writes for a pick"],
        [row("3,000", small), row("30,000", large)],
      ),
    ],
  };
}

async function costsOf(bench: Bench, size: number): Promise<Costs> {
  await using resources = bench.resources.use(new AsyncDisposableStack());
  const stack = await temporaryStack(resources, { providers: "sandbox", runtime: "server" });
  const { baseUrl, operatorKey, sandbox, clock, database } = stack;
  const operator = createClient({ baseUrl, key: operatorKey });
  const { keys } = await operator("POST /v1/sites", { name: "Benchmark", url: SITE_URL });
  const crier = createClient({ baseUrl, key: keys.admin });
  const timed = async (work: () => Promise<unknown>): Promise<number> => {
    const start = performance.now();
    await work();
    return performance.now() - start;
  };

  const importMs = await timed(async () => {
    for (let first = 0; first < size; first += POSTS_PER_CALL) {
      const posts = Array.from({ length: POSTS_PER_CALL }, (_, index) => ({
        id: String(first + index),
        title: `Tides, part ${first + index}`,
        url: `${SITE_URL}/${first + index}`,
        content: "<p>Spring tides come early this year.</p>".repeat(100),
        publishedAt: iso(clock.now() - DAY - (first + index) * HOUR),
      }));
      await crier("POST /v1/posts/import", { posts });
    }
  });
  const searchMs = await timed(() => crier("GET /v1/posts", { search: "neap" }));

  const mastodon = sandbox.providers.find(({ integrationId }) => integrationId === "mastodon");
  const total = (): number => database.counts.reads + database.counts.writes;
  const before = total();
  await crier("POST /v1/connections", {
    integrationId: "mastodon",
    config: mastodon?.account(randomBytes(16).toString("hex")).config,
    settings: { slots: [{ at: "09:00" }], evergreen: { cooldownDays: 90 } },
  });
  await stack.advance((PICKS * DAY) / 1000);
  const sent = sandbox.inbox.all().length;
  if (sent !== PICKS) throw new Error(`${sent} picks arrived, and not ${PICKS}.`);
  return { importMs, searchMs, operations: (total() - before) / PICKS };
}
