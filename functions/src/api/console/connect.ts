// What the page of a connect link calls. The token in the body is all the proof, so no cookie counts here.

import { z } from "zod";
import { type OpenLink, openLink } from "../../channels/actions/connections/links/spend.ts";
import {
  choicesByLink,
  fieldsOpenTo,
  saveByLink,
  signInByLink,
} from "../../channels/actions/connections/links/use.ts";
import { getIntegration } from "../../channels/store/integrations.ts";
import { OpenObject, parseInput } from "../../platform/input.ts";
import { withLogIds } from "../../platform/log.ts";
import { parseBody } from "../body.ts";
import { countCall } from "../rate-limit.ts";
import type { Endpoint } from "../route.ts";
import { catalogView } from "../views/catalog.ts";

const Input = z.strictObject({ token: z.string().max(200), config: OpenObject.default({}) });

const STEPS = {
  async describe(open) {
    const { site, link, connection } = open;
    return {
      site: { name: site.name, url: site.url },
      integration: catalogView(await getIntegration(link.integrationId), site),
      renews: connection && { name: connection.name, account: connection.account?.name },
      isForChoice: link.isForChoice === true,
      fields: await fieldsOpenTo(open),
    };
  },
  async authorize(open, { token, config }) {
    return { authorizeUrl: await signInByLink(open, token, config) };
  },
  async choices(open, { config }) {
    return { data: await choicesByLink(open, config) };
  },
  async save(open, { config }) {
    return { signingSecret: (await saveByLink(open, config)).signingSecret };
  },
} satisfies Record<string, (open: OpenLink, input: z.output<typeof Input>) => Promise<object>>;

export type ConnectReplies = { [S in keyof typeof STEPS]: Awaited<ReturnType<(typeof STEPS)[S]>> };

export const connectPageRoutes: Endpoint[] = Object.entries(STEPS).map(([name, step]) => ({
  signature: `POST /console/connect/${name}`,
  async respond(request) {
    const input = parseInput(Input, parseBody(await request.bytes()));
    countCall(input.token);
    const open = await openLink(input.token);
    return Response.json(
      await withLogIds<object>({ siteId: open.site.id }, () => step(open, input)),
    );
  },
}));
