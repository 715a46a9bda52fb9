// Where a browser trades a link or a key for a cookie.

import { z } from "zod";
import {
  endSession,
  type Issued,
  resumeSession,
  signInByKey,
  signInByLink,
} from "../../channels/actions/sites/sessions.ts";
import { authenticate } from "../../channels/store/keys.ts";
import { CrierError } from "../../platform/errors.ts";
import { parseInput } from "../../platform/input.ts";
import { unpasted } from "../../platform/pasted.ts";
import { parseBody } from "../body.ts";
import { countCall } from "../rate-limit.ts";
import type { Endpoint } from "../route.ts";
import { sessionView } from "../views/sessions.ts";
import { assertFromConsole, sessionCookie, sessionTokenOf } from "./cookie.ts";

const Credential = z.string().max(2000).optional();
const SignIn = z.strictObject({ link: Credential, key: Credential });

async function signIn({ link, key = "" }: z.output<typeof SignIn>): Promise<Issued> {
  countCall(link ?? key);
  const holder =
    link === undefined ? await authenticate(unpasted(key).replace(/^bearer\s+/i, "")) : undefined;
  const issued =
    link === undefined ? holder && (await signInByKey(holder)) : await signInByLink(link);
  if (issued) return issued;
  throw new CrierError(
    "unauthenticated",
    link === undefined
      ? "This key is wrong or has been revoked."
      : "This link has been used, has expired or has been revoked. Ask for a new one.",
  );
}

async function current(request: Request): ReturnType<typeof resumeSession> {
  assertFromConsole(request);
  return resumeSession(sessionTokenOf(request) ?? "");
}

async function signOut(request: Request): Promise<void> {
  const found = await current(request);
  if (found) await endSession(found.site, found.session.id);
}

export const signInRoutes: Endpoint[] = [
  {
    signature: "GET /console/session",
    async respond(request) {
      const found = await current(request);
      return Response.json({ session: found ? sessionView(found.session) : null });
    },
  },
  {
    signature: "POST /console/session",
    async respond(request) {
      assertFromConsole(request);
      const { token, session } = await signIn(parseInput(SignIn, parseBody(await request.bytes())));
      await signOut(request);
      const headers = { "set-cookie": sessionCookie(token, session.expireAt - session.createdAt) };
      return Response.json({ session: sessionView(session) }, { status: 201, headers });
    },
  },
  {
    signature: "DELETE /console/session",
    async respond(request) {
      await signOut(request);
      return new Response(null, { status: 204, headers: { "set-cookie": sessionCookie("", 0) } });
    },
  },
];
