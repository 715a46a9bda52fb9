import { z } from "zod";
import { Resumption } from "../../channels/actions/connections/lifecycle.ts";
import { createSource, FeedAddress, NewSource } from "../../channels/actions/sources/create.ts";
import {
  deleteSource,
  getSource,
  pauseSource,
  readSourceNow,
  resumeSource,
} from "../../channels/actions/sources/lifecycle.ts";
import type { Source } from "../../channels/model/source/source.ts";
import { sourcesOf } from "../../channels/store/sources.ts";
import { route } from "../route.ts";
import { PageOf, wholeList } from "../views/page.ts";
import { FeedPostView, feedPostView, SourceView, sourceView } from "../views/sources.ts";

const OneSource = z.object({ source: SourceView });

async function one(source: Promise<Source>): Promise<z.output<typeof OneSource>> {
  return { source: sourceView(await source) };
}

export const sourceRoutes = [
  route(
    "POST /v1/sources",
    {
      id: "createSource",
      summary:
        "Take posts from a feed, or from Ghost's webhooks. What a feed has now is not announced",
      access: "admin",
      input: NewSource,
      status: 201,
      output: OneSource.extend({
        secret: z.string().optional().describe("For Ghost's webhooks. Shown once."),
      }),
    },
    async ({ site, input }) => {
      const { source, secret } = await createSource(site, input);
      return { source: sourceView(source), secret };
    },
  ),
  route(
    "POST /v1/sources/preview",
    {
      id: "previewSource",
      summary: "Find a feed, and show its posts as Crier reads them. Nothing is stored",
      access: "admin",
      input: z.object({ type: z.enum(["feed"]).default("feed"), url: FeedAddress }),
      output: PageOf(FeedPostView).extend({
        feed: z.object({ url: z.string(), title: z.string() }),
      }),
      unaudited: true,
    },
    async ({ site, input }) => {
      const { previewFeed } = await import("../../channels/actions/sources/preview.ts");
      return { ...(await previewFeed(site, input.url, feedPostView)), nextCursor: null };
    },
  ),
  route(
    "GET /v1/sources",
    { id: "listSources", summary: "List sources", access: "editor", output: PageOf(SourceView) },
    async ({ site }) => wholeList((await sourcesOf(site.id)).map(sourceView)),
  ),
  route(
    "GET /v1/sources/:id",
    { id: "getSource", summary: "Get a source", access: "editor", output: OneSource },
    ({ site, params }) => one(getSource(site, params.id)),
  ),
  route(
    "POST /v1/sources/:id/read",
    {
      id: "readSource",
      summary: "Read a feed now",
      access: "editor",
      output: OneSource,
      unaudited: true,
    },
    ({ site, params }) => one(readSourceNow(site, params.id)),
  ),
  route(
    "POST /v1/sources/:id/pause",
    {
      id: "pauseSource",
      summary: "Announce none of its posts until it is resumed",
      access: "admin",
      output: OneSource,
    },
    ({ site, params }) => one(pauseSource(site, params.id)),
  ),
  route(
    "POST /v1/sources/:id/resume",
    {
      id: "resumeSource",
      summary: "End a pause, and announce or discard what was published during it",
      access: "admin",
      input: Resumption,
      output: OneSource,
    },
    ({ site, params, input }) => one(resumeSource(site, params.id, input)),
  ),
  route(
    "DELETE /v1/sources/:id",
    { id: "deleteSource", summary: "Delete a source. Its posts stay", access: "admin" },
    ({ site, params }) => deleteSource(site, params.id),
  ),
];
