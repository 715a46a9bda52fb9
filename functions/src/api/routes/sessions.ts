import { z } from "zod";
import {
  createSignInLink,
  endSession,
  SignInLinkRequest,
} from "../../channels/actions/sites/sessions.ts";
import { listPasses } from "../../channels/store/passes.ts";
import { consoleUrl } from "../../platform/console-url.ts";
import { iso } from "../../platform/time.ts";
import { route } from "../route.ts";
import { PageOf, Time, wholeList } from "../views/page.ts";
import { SessionView, sessionView } from "../views/sessions.ts";

const access = "admin or operator";

export const sessionRoutes = [
  route(
    "POST /v1/sign-in-links",
    {
      id: "createSignInLink",
      summary: "Make a link that signs one browser in to the console. It is shown once",
      access,
      input: SignInLinkRequest,
      status: 201,
      output: z.object({ id: z.string(), url: z.string(), expiresAt: Time }),
    },
    async ({ site, actor, input }) => {
      const { token, session } = await createSignInLink(site, actor, input);
      const url = consoleUrl({}, `sign-in=${token}`);
      return { id: session.id, url, expiresAt: iso(session.expireAt) };
    },
  ),
  route(
    "GET /v1/sessions",
    {
      id: "listSessions",
      summary: "List the console's sessions, and the sign-in links that nobody has opened",
      access,
      output: PageOf(SessionView),
    },
    async ({ site }) => wholeList((await listPasses("sessions", site)).map(sessionView)),
  ),
  route(
    "DELETE /v1/sessions/:id",
    { id: "endSession", summary: "End a session, or revoke a sign-in link", access },
    ({ site, params }) => endSession(site, params.id),
  ),
];
