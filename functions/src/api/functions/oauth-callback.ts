import { Callback, completeOAuth } from "../../channels/actions/connections/oauth/complete.ts";
import { parseInput } from "../../platform/input.ts";
import type { Endpoint } from "../route.ts";

const DEAD_END = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Nothing was connected</title>
<body style="font: 17px/1.5 system-ui, sans-serif; max-width: 32rem; margin: 15vh auto; padding: 0 1rem">
<h1>Nothing was connected</h1>
<p>This link has expired, has been used or is not valid. Go back to WordPress and connect the channel again.</p>
`;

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
        : new Response(DEAD_END, {
            status: 400,
            headers: { ...headers, "content-type": "text/html; charset=utf-8" },
          });
    },
  },
];
