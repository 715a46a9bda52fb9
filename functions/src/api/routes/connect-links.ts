import { z } from "zod";
import {
  ConnectLinkRequest,
  createConnectLink,
  listConnectLinks,
  revokeConnectLink,
} from "../../channels/actions/connections/links/manage.ts";
import type { ConnectLink } from "../../channels/store/records.ts";
import { iso } from "../../platform/time.ts";
import { route } from "../route.ts";
import { PageOf, Time, wholeList } from "../views/page.ts";

const access = "admin";

const LinkView = z
  .object({
    id: z.string(),
    integrationId: z.string(),
    connectionId: z.string().optional(),
    createdAt: Time,
    expiresAt: Time,
  })
  .meta({ id: "ConnectLink" });

function linkView(link: ConnectLink): z.output<typeof LinkView> {
  return LinkView.parse({ ...link, createdAt: iso(link.createdAt), expiresAt: iso(link.expireAt) });
}

export const connectLinkRoutes = [
  route(
    "POST /v1/connect-links",
    {
      id: "createConnectLink",
      summary: "Make a link with which somebody connects or renews one account. It is shown once",
      access,
      input: ConnectLinkRequest,
      status: 201,
      output: LinkView.extend({ url: z.string() }),
    },
    async ({ site, actor, input }) => {
      const { link, url } = await createConnectLink(site, actor, input);
      return { ...linkView(link), url };
    },
  ),
  route(
    "GET /v1/connect-links",
    {
      id: "listConnectLinks",
      summary: "List the connect links that still work",
      access,
      output: PageOf(LinkView),
    },
    async ({ site }) => wholeList((await listConnectLinks(site)).map(linkView)),
  ),
  route(
    "DELETE /v1/connect-links/:id",
    { id: "revokeConnectLink", summary: "Revoke a connect link", access },
    ({ site, params }) => revokeConnectLink(site, params.id),
  ),
];
