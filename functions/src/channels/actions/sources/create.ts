import { randomBytes } from "node:crypto";
import { z } from "zod";
import { clock } from "../../../platform/clock.ts";
import { config } from "../../../platform/config.ts";
import { CrierError, invalidField } from "../../../platform/errors.ts";
import { FORMAT } from "../../../platform/format.ts";
import { derivedId, randomId } from "../../../platform/ids.ts";
import { WebAddress } from "../../../platform/input.ts";
import { log } from "../../../platform/log.ts";
import { unpasted } from "../../../platform/pasted.ts";
import { commit, tryCommit } from "../../../platform/store/writes.ts";
import { withOtherShapes } from "../../../platform/tidy.ts";
import { DAY } from "../../../platform/time.ts";
import { alarmAt } from "../../model/alarm.ts";
import type { Site } from "../../model/site/site.ts";
import { pageOf, recognise, remembered } from "../../model/source/seen-items.ts";
import type { FeedSource, GhostSource, Source } from "../../model/source/source.ts";
import { refOf, sourceRef } from "../../store/refs.ts";
import { sealSecret, sourcesOf } from "../../store/sources.ts";
import { getSource } from "./lifecycle.ts";
import { underLock } from "./lock.ts";

const MAX_SOURCES = 20;
/** A post may be dated by its day alone, and in any time zone. */
const DATING_SLACK_MS = 2 * DAY;

/** Also takes `example.com`, and the `feed:` of a browser's button. */
export const FeedAddress = withOtherShapes(WebAddress.clone(), (value) => {
  if (typeof value !== "string" || value.length > 4000) return value;
  const text = unpasted(value).replace(/^(feed|itpc|pcast):(\/\/)?/i, "");
  return /^[\p{L}\d-]+\.[\p{L}\d.-]+(:\d+)?([/?]|$)/u.test(text) ? `https://${text}` : text;
});

export const NewSource = z.strictObject({
  type: z.enum(["feed", "ghost"]),
  url: FeedAddress.optional().describe("For a feed: its address, or that of its site."),
  secret: z
    .string()
    .min(16)
    .max(191)
    .optional()
    .describe("For Ghost: what its webhooks sign with. Crier makes one if it is left out."),
});
export type NewSource = z.output<typeof NewSource>;

export interface CreatedSource {
  source: Source;
  /** Only if Crier made it. It cannot be read again. */
  secret?: string;
}

export function assertFitsType({ type, url, secret }: NewSource): void {
  if (type === "feed" && !url)
    throw invalidField("url", "is required. Give the address of the feed or its site.", "required");
  if (type === "feed" && secret) throw invalidField("secret", "is only for Ghost. Leave it out.");
  if (type === "ghost" && url)
    throw invalidField("url", "is only for a feed, since Ghost calls Crier. Leave it out.");
}

export async function createSource(site: Site, input: NewSource): Promise<CreatedSource> {
  assertFitsType(input);
  const others = await sourcesOf(site.id);
  if (others.length >= MAX_SOURCES)
    throw new CrierError(
      "conflict",
      `A site has at most ${MAX_SOURCES} sources. Delete one first.`,
    );
  return input.url ? createFeed(site, input.url, others) : createGhost(site, input.secret);
}

/** Whether an address is that of a feed source, or the one that it was found from. */
export function isAt(source: Source, address: string): boolean {
  return (
    source.type === "feed" && [source.url, source.givenUrl].map(pageOf).includes(pageOf(address))
  );
}

async function createFeed(site: Site, givenUrl: string, others: Source[]): Promise<CreatedSource> {
  const [{ findFeed }, { takeInRead }] = await Promise.all([
    import("./find-feed.ts"),
    import("./read-feed.ts"),
  ]);
  const found = await findFeed(site, givenUrl);
  const { url, feed } = found;
  const now = clock.now();
  // By its address, so that of two requests for one feed only one makes a source.
  const id =
    others.find((each) => isAt(each, url))?.id ?? `src_${derivedId(pageOf(url)).slice(0, 20)}`;
  const source: FeedSource = {
    ...{ format: FORMAT, id, siteId: site.id, type: "feed", name: feed.title, url, givenUrl },
    horizon: Math.min(now - DATING_SLACK_MS, ...feed.items.flatMap(({ date }) => date ?? [])),
    ...{ heardAt: now, createdAt: now, ...alarmAt(now, id) },
  };
  // With the source itself, so that nothing that the feed has now can ever be taken for news.
  const unarchived = recognise(feed, []).map(({ seen }) => ({ ...seen, version: "" }));
  const isMade = await tryCommit((batch) => {
    batch.create(sourceRef(site.id, id), source);
    batch.upsert(refOf(site.id, "seenItems", id), {
      format: FORMAT,
      lines: remembered(unarchived, []),
    });
  });
  if (!isMade) throw new CrierError("conflict", `url: this feed is already the source ${id}.`);
  await underLock(site, source, (own) => takeInRead(site, own, found)).catch((error: unknown) =>
    log.error("Left for the sweep", error),
  );
  return { source: await getSource(site, id) };
}

export function ghostWebhookUrl({ siteId, id }: GhostSource): string {
  return `${config().baseUrl}/channelsPostEvent/ghost/${siteId}/${id}`;
}

async function createGhost(site: Site, given: string | undefined): Promise<CreatedSource> {
  const owner = { id: randomId("src"), siteId: site.id };
  const secret = given ?? randomBytes(24).toString("hex");
  const source: GhostSource = {
    ...{ format: FORMAT, ...owner, type: "ghost", name: "Ghost", createdAt: clock.now() },
    sealed: await sealSecret(owner, secret),
  };
  await commit((batch) => batch.upsert(sourceRef(site.id, source.id), source));
  return { source, secret: given ? undefined : secret };
}
