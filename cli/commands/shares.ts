import type { z } from "zod";
import type { ShareView } from "../../functions/src/api/views/shares.ts";
import { table } from "../../terminal/print.ts";
import { asSite } from "../api.ts";
import { type Command, command } from "../command.ts";
import { FIGURE_HEADINGS, figuresOf } from "../figures.ts";
import { allPages, wholeList } from "../pages.ts";
import { withSkips } from "../skips.ts";
import { AS_SITE } from "../target.ts";

type Share = z.output<typeof ShareView>;

const CONNECTION = { connection: { value: "ID", help: "On this connection" } };
const PLAN = {
  at: {
    value: "TIME",
    help: "Such as 2027-03-01T09:00 in the site's time zone, or next for the next free slot",
  },
  text: { value: "TEXT", help: "Words of your own, in place of the usual ones" },
  images: {
    value: "URLS",
    kind: "list",
    help: "Its pictures in order, with commas between them",
    field: "picture.images",
  },
} as const;

export const shareCommands: Command[] = [
  command(
    {
      name: "shares",
      summary: "Show where a post is live, also after the log has expired",
      args: ["POST_ID"],
      flags: { ...CONNECTION, ...AS_SITE },
    },
    async (flags, postId) => {
      const crier = asSite(flags);
      const pages = await allPages((cursor) =>
        crier("GET /v1/shares", { postId, connectionId: flags.connection, cursor }),
      );
      const data = pages.flatMap((page) => page.data);
      const skipped = pages[0]?.skipped;
      const rows = data.map((each) => [
        ...[each.at, each.integrationId, each.connectionId],
        ...[each.state, each.externalUrl, each.id],
        ...figuresOf(each),
      ]);
      const headings = [
        "AT",
        "CHANNEL",
        "CONNECTION",
        "STATE",
        "LINK",
        "SHARE",
        ...FIGURE_HEADINGS,
      ];
      const text = withSkips(table(headings, rows, "The post has not been shared."), skipped);
      return { json: { data, skipped }, text };
    },
  ),
  command(
    {
      name: "share list",
      summary: "List a period's shares, planned ones too",
      flags: {
        since: { value: "TIME", help: "From this day or time. Now, if left out" },
        until: { value: "TIME", help: "Up to this day or time" },
        ...CONNECTION,
        ...AS_SITE,
      },
    },
    async (flags) => {
      const crier = asSite(flags);
      const { since = new Date().toISOString(), until, connection: connectionId } = flags;
      const data = await wholeList((cursor) =>
        crier("GET /v1/shares", { since, until, connectionId, cursor }),
      );
      const rows = data.map((each) => [
        each.at,
        each.postId,
        each.integrationId,
        each.state,
        each.id,
      ]);
      return {
        json: { data },
        text: table(["AT", "POST", "CHANNEL", "STATE", "SHARE"], rows, "The period has no shares."),
      };
    },
  ),
  command(
    {
      name: "share plan",
      summary: "Share a post now, or at a time",
      args: ["POST_ID", "CONNECTION"],
      flags: { ...PLAN, ...AS_SITE },
    },
    async (flags, postId, connectionId) =>
      outcomeOf(
        await asSite(flags)("POST /v1/shares", {
          postId,
          connectionId,
          at: flags.at,
          text: flags.text,
          picture: galleryOf(flags.images),
        }),
      ),
  ),
  command(
    {
      name: "share note",
      summary: "Share words of your own, with no post and no link",
      args: ["CONNECTION", "TEXT"],
      flags: {
        at: PLAN.at,
        images: { ...PLAN.images, field: "images" },
        ...AS_SITE,
      },
    },
    async ({ at, images, ...flags }, connectionId, text) =>
      outcomeOf(await asSite(flags)("POST /v1/shares", { connectionId, text, at, images })),
  ),
  command(
    {
      name: "share move",
      summary: "Give a share that waits another time, another place in its queue or other words",
      args: ["SHARE"],
      flags: {
        ...PLAN,
        position: { value: "N", help: "Its place in the queue, from 1", field: "position" },
        ...AS_SITE,
      },
    },
    async (flags, id) =>
      outcomeOf(
        await asSite(flags)("PATCH /v1/shares/:id", {
          id,
          at: flags.at,
          text: flags.text,
          picture: galleryOf(flags.images),
          position: flags.position === undefined ? undefined : Number(flags.position),
        }),
      ),
  ),
  command(
    { name: "share cancel", summary: "Cancel a share that waits", args: ["SHARE"], flags: AS_SITE },
    async (flags, id) => outcomeOf(await asSite(flags)("POST /v1/shares/:id/cancel", { id })),
  ),
  command(
    {
      name: "share update",
      summary: "Edit a share's message to match its post",
      args: ["SHARE"],
      flags: AS_SITE,
    },
    async (flags, id) => outcomeOf(await asSite(flags)("POST /v1/shares/:id/update", { id })),
  ),
  command(
    {
      name: "share remove",
      summary: "Remove a share's message from its channel",
      args: ["SHARE"],
      flags: AS_SITE,
    },
    async (flags, id) => outcomeOf(await asSite(flags)("POST /v1/shares/:id/remove", { id })),
  ),
  command(
    {
      name: "digest",
      summary: "Preview a connection's next digest",
      args: ["CONNECTION"],
      flags: AS_SITE,
    },
    async (flags, id) => {
      const json = await asSite(flags)("GET /v1/connections/:id/digest", { id });
      const texts =
        json.messages.length > 0
          ? json.messages.map(({ text }) => text)
          : ["No post waits for it yet."];
      return { json, text: [`The next digest is at ${json.at}.`, ...texts].join("\n\n") };
    },
  ),
];

function galleryOf(urls: string[] | undefined): { images: { url: string }[] } | undefined {
  return urls && { images: urls.map((url) => ({ url })) };
}

function outcomeOf(json: { share: Share }): { json: object; text: string } {
  return { json, text: `Share ${json.share.id} ${standingOf(json.share)}.` };
}

function standingOf({ state, at, edit, removal }: Share): string {
  if (removal?.status === "waiting") return "is being removed";
  if (edit?.status === "waiting") return "is being updated";
  return state === "planned" ? `is planned for ${at}` : `is ${state.replace("_", " ")}`;
}
