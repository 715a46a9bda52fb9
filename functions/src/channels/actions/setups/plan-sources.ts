import { invalidField } from "../../../platform/errors.ts";
import type { Site } from "../../model/site/site.ts";
import { pageOf } from "../../model/source/seen-items.ts";
import type { Source } from "../../model/source/source.ts";
import { changeSource, openSecret, sealSecret, sourcesOf } from "../../store/sources.ts";
import {
  assertFitsType,
  createSource,
  ghostWebhookUrl,
  isAt,
  type NewSource,
} from "../sources/create.ts";
import { deleteSource } from "../sources/lifecycle.ts";
import { checking, type Plan } from "./step.ts";

const kind = "source";

export async function planSources(
  plan: Plan,
  site: Site,
  wanted: NewSource[],
  prune: boolean,
): Promise<void> {
  const unlisted = new Set(await sourcesOf(site.id));
  for (const [place, entry] of wanted.entries()) {
    const path = `sources[${place}]`;
    await checking(plan, path, async () => {
      assertFitsType(entry);
      const { url } = entry;
      if (
        url &&
        wanted.slice(0, place).some((each) => each.url && pageOf(each.url) === pageOf(url))
      )
        throw invalidField("url", "is that of an earlier source. Remove one.");
      const source = await sourceMeantBy(site, entry, [...unlisted]);
      if (!source) return planCreation(plan, entry, path);
      unlisted.delete(source);
      await planNewSecret(plan, entry, source, path);
    });
  }
  for (const { id, name } of unlisted) {
    if (!prune) plan.notes.push(`The source “${name}” is not in the file, and stays.`);
    else
      plan.steps.push({
        change: { action: "delete", kind, name, id, differences: [] },
        make: (current) => deleteSource(current, id).then(() => ({})),
      });
  }
}

async function sourceMeantBy(
  site: Site,
  { type, url }: NewSource,
  sources: Source[],
): Promise<Source | undefined> {
  const ofType = sources.filter((each) => each.type === type);
  const named = ofType.find((each) => !url || isAt(each, url));
  if (named || !url || ofType.length === 0) return named;
  // The entry may have a site's address, and the source its feed's.
  const { findFeed } = await import("../sources/find-feed.ts");
  const found = await findFeed(site, url);
  return ofType.find((each) => isAt(each, found.url));
}

function planCreation(plan: Plan, entry: NewSource, path: string): void {
  plan.steps.push({
    change: { action: "create", kind, name: entry.url ?? "Ghost", path, differences: [] },
    async make(site) {
      const { source, secret } = await createSource(site, entry);
      if (source.type === "feed") return { id: source.id };
      const shownOnce = { webhookUrl: ghostWebhookUrl(source), ...(secret && { secret }) };
      return { id: source.id, shownOnce };
    },
  });
}

async function planNewSecret(
  plan: Plan,
  { secret }: NewSource,
  source: Source,
  path: string,
): Promise<void> {
  if (source.type !== "ghost" || !secret || secret === (await openSecret(source))) return;
  const { id, name } = source;
  const differences = [{ field: "secret", isSecret: true }];
  plan.steps.push({
    change: { action: "update", kind, name, id, path, differences },
    async make() {
      const sealed = await sealSecret(source, secret);
      await changeSource(source, (current) => ({ ...current, sealed }));
      return {};
    },
  });
}
