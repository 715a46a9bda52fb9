// What the composer and a post's panel ask about one post, which here is as Crier last heard of it.
import type { Channel } from "../../wordpress/screens/host/page.ts";
import type { Choices, Wish } from "../../wordpress/screens/post/post.ts";
import type { Titles } from "../../wordpress/screens/shared/titles.ts";
import { crierPage, screenUrl } from "../place.ts";
import { service, serviceWith } from "../service.ts";

const IDS_PER_CALL = 100;

interface Input extends Wish, Partial<Pick<Choices, "pictures" | "times">> {
  connectionId?: string;
  shareId?: string;
  key?: string;
  forecastOf?: "share" | "queued";
}

export async function postRoute(
  { postId, shareId: id = "", action }: { postId: string; shareId?: string; action: string },
  { connectionId = "", shareId, key, forecastOf = "share", pictures, times, ...wish }: Input,
): Promise<unknown> {
  switch (action) {
    case "channels":
      return channels();
    case "results":
      return { ...(await service("GET /v1/posts", { ids: [postId] })).data[0], isReporting: false };
    case "preview": {
      const { data } = await service("POST /v1/preview", {
        ...{ postId, shareId, connections: [connectionId], pictures },
        customText: { [connectionId]: wish.text ?? "" },
        forecast: { of: forecastOf, sendAt: times },
      });
      return data[0];
    }
    case "suggestion":
      return service("POST /v1/suggestions", { postId, connectionId });
    case "reshare": {
      const share = { postId, connectionId, ...wish };
      // The same key with the same choices makes one share, however often it is sent.
      const headers = { "idempotency-key": `${key}-${checksumOf(JSON.stringify(share))}` };
      return serviceWith(headers)("POST /v1/shares", share);
    }
    case "change":
      return service("PATCH /v1/shares/:id", { id, ...wish });
    case "update":
      return service("POST /v1/shares/:id/update", { id, text: wish.text });
    case "cancel":
    case "remove":
      return service(`POST /v1/shares/:id/${action}`, { id });
    default:
      throw new Error(`The console has no answer for a post's ${action}.`);
  }
}

function checksumOf(text: string): number {
  return [...text].reduce((sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) >>> 0, 0);
}

/** The connections that take new posts, as `Channels.php` describes them. */
async function channels(): Promise<Channel[]> {
  const [catalog, connections] = await Promise.all([
    service("GET /v1/catalog"),
    service("GET /v1/connections", { limit: 500 }),
  ]);
  return connections.data.flatMap(({ id, name, integrationId, settings }) => {
    const integration = catalog.data.find((each) => each.id === integrationId);
    if (!integration) return [];
    const { iconUrl, isFeed, events, abilities } = integration;
    if (!(settings.events ?? events.byDefault).includes("post.published")) return [];
    const needsApproval = settings.approval ?? false;
    return {
      ...{ id, name, iconUrl, isFeed, ruleFields: [] },
      hasSlots: Boolean(settings.slots?.length),
      hasPicks: settings.evergreen !== undefined,
      takesText: integration.takesCustomText,
      needsPicture: integration.fixedSettings.titleCard !== undefined,
      takesGallery: integration.formats.gallery,
      usesAi: integration.hasModel && (settings.ai ?? true),
      canUpdate: abilities.edit && !needsApproval,
      canRemove: abilities.remove && crierPage.canConfigure,
    };
  });
}

export async function titlesOf(postIds: (string | undefined)[]): Promise<Titles> {
  const ids = [...new Set(postIds.filter((id) => id !== undefined))];
  const parts = Map.groupBy(ids, (_, index) => Math.floor(index / IDS_PER_CALL));
  const pages = await Promise.all(
    [...parts.values()].map((ids) => service("GET /v1/posts", { ids })),
  );
  return Object.fromEntries(
    pages
      .flatMap(({ data }) => data)
      .flatMap(({ postId, title }) =>
        title === undefined
          ? []
          : [[postId, { title, isTrashed: false, editUrl: screenUrl("posts", { post: postId }) }]],
      ),
  );
}
