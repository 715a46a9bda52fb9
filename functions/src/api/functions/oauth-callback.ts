import { Callback, completeOAuth } from "../../channels/actions/connections/oauth/complete.ts";
import { parseInput } from "../../platform/input.ts";
import { noticePage } from "../notice-page.ts";
import type { Endpoint } from "../route.ts";

const DEAD_END =
  "This link has expired, has been used or is not valid. Go back to where you began, and connect the channel again.";

/** A browser arrives here with no key: the signed state is what proves the request. */
export const routes: Endpoint[] = [
  {
    signature: "GET /",
    async respond(request) {
      const location = await completeOAuth(
        parseInput(Callback, Object.fromEntries(new URL(request.url).searchParams)),
      );
      const headers = { "referrer-policy": "no-referrer" };
      return location
        ? new Response(null, { status: 302, headers: { ...headers, location } })
        : noticePage(400, "Nothing was connected", DEAD_END);
    },
  },
];
