// Signing in to the console. A link is a session that has yet to be opened, which gives it a new token.

import { z } from "zod";
import { CrierError, invalidField, notFound } from "../../../platform/errors.ts";
import { read } from "../../../platform/store/reads.ts";
import { commit, deleteEach, tryCommit } from "../../../platform/store/writes.ts";
import { DAY, HOUR, MINUTE } from "../../../platform/time.ts";
import { ROLES, type Site } from "../../model/site/site.ts";
import { type KeyHolder, noteUse } from "../../store/keys.ts";
import { findPass, listPasses, newPass, passRef } from "../../store/passes.ts";
import type { Actor, Session } from "../../store/records.ts";

/** The operator's open every site, so they end sooner. */
const LIFE_MS = {
  operator: { link: 15 * MINUTE, session: 12 * HOUR },
  site: { link: DAY, session: 7 * DAY },
};
const MAX_SESSIONS = 200;

export const SignInLinkRequest = z.strictObject({
  role: z
    .enum(ROLES)
    .optional()
    .describe("For a site: admin if left out. The operator's own link has none."),
  name: z.string().max(100).optional().describe("Whom it is for, as the audit log will say."),
});

export interface Issued {
  token: string;
  session: Session;
}

export async function createSignInLink(
  site: Site | undefined,
  maker: Actor,
  { role, name }: z.output<typeof SignInLinkRequest>,
): Promise<Issued> {
  if (role && !site) throw invalidField("role", "is for a site. Name one, as in ?siteId=ID.");
  if ((await listPasses("sessions", site)).length >= MAX_SESSIONS)
    throw new CrierError(
      "conflict",
      `There are ${MAX_SESSIONS} sessions and unopened links already. End one first.`,
    );
  const holder = { ...maker, role: site ? (role ?? "admin") : "operator" } as const;
  return store(site, issue("link", site, holder, name));
}

/** Spends a link. Undefined if it does not work, or has been opened before. */
export async function signInByLink(token: string): Promise<Issued | undefined> {
  const found = await findPass("sessions", token);
  if (found?.seen.data.kind !== "link") return undefined;
  const site = found.site?.data;
  const issued = issue("session", site, found.seen.data, found.seen.data.name);
  const isFirst = await tryCommit((batch) => {
    batch.deleteIfUnchanged(found.seen);
    batch.create(passRef("sessions", site?.id, issued.session.id), issued.session);
  });
  return isFirst ? issued : undefined;
}

export async function signInByKey({ site, ...holder }: KeyHolder): Promise<Issued> {
  // Whoever has the key can sign in again, so the oldest make way and nobody is locked out.
  const surplus = (await listPasses("sessions", site))
    .filter(({ kind, keyId, name }) => kind === "session" && keyId === holder.keyId && !name)
    .slice(MAX_SESSIONS / 10);
  await deleteEach(surplus.map(({ id }) => passRef("sessions", site?.id, id)));
  return store(site, issue("session", site, holder));
}

/** Whose session this is, or undefined if it has ended. */
export async function resumeSession(
  token: string,
): Promise<{ session: Session; site?: Site } | undefined> {
  const found = await findPass("sessions", token);
  if (found?.seen.data.kind !== "session") return undefined;
  if (found.site) await noteUse(found.site, found.seen.data.keyId);
  return { session: found.seen.data, site: found.site?.data };
}

export async function endSession(site: Site | undefined, id: string): Promise<void> {
  const seen = await read(passRef("sessions", site?.id, id));
  if (!seen) throw notFound("session");
  await deleteEach([seen.ref]);
}

function issue(
  kind: Session["kind"],
  site: Site | undefined,
  holder: Actor,
  name?: string,
): Issued {
  const lifeMs = LIFE_MS[site ? "site" : "operator"][kind];
  const { token, pass } = newPass("sessions", site?.id, holder, lifeMs);
  return { token, session: { ...pass, kind, role: holder.role, name } };
}

async function store(site: Site | undefined, issued: Issued): Promise<Issued> {
  const { session } = issued;
  await commit((batch) => batch.upsert(passRef("sessions", site?.id, session.id), session));
  return issued;
}
