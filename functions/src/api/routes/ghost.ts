import { parseBody } from "../body.ts";
import type { Endpoint } from "../route.ts";

/** At `channelsPostEvent`, which starts soonest: Ghost waits two seconds. Its signature is its key. */
export const ghostRoute: Endpoint = {
  signature: "POST /ghost/:siteId/:sourceId",
  async respond(request, { siteId = "", sourceId = "" }) {
    const { takeGhostWebhook } = await import("../../channels/actions/sources/ghost.ts");
    const bytes = await request.bytes();
    const signature = request.headers.get("x-ghost-signature") ?? "";
    await takeGhostWebhook({ siteId, sourceId, signature, bytes, body: () => parseBody(bytes) });
    return Response.json({}, { status: 202 });
  },
};
