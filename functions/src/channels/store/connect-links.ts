import { consoleUrl } from "../../platform/console-url.ts";
import { commit } from "../../platform/store/writes.ts";
import { DAY, HOUR } from "../../platform/time.ts";
import type { Connection } from "../model/connection/connection.ts";
import { newPass, passRef } from "./passes.ts";
import type { Actor, ConnectLink } from "./records.ts";

const LIFE_MS = 7 * DAY;
const CHOICE_LIFE_MS = HOUR;

/** The link in an alert has no maker. */
export async function storeConnectLink(
  siteId: string,
  maker: Actor | undefined,
  purpose: Pick<ConnectLink, "integrationId" | "connectionId">,
): Promise<{ link: ConnectLink; url: string }> {
  const { token, pass } = newPass("connectLinks", siteId, maker, LIFE_MS);
  const link = { ...pass, ...purpose };
  await commit((batch) => batch.upsert(passRef("connectLinks", siteId, link.id), link));
  return { link, url: consoleUrl({}, `connect=${token}`) };
}

/** Follows a link that has been spent on a sign-in. Only the browser that signed in gets its token. */
export async function storeChoiceLink(
  { keyId, operatorMark }: ConnectLink,
  { siteId, id: connectionId, integrationId }: Connection,
): Promise<string> {
  const maker = (keyId ?? operatorMark) ? { keyId } : undefined;
  const { token, pass } = newPass("connectLinks", siteId, maker, CHOICE_LIFE_MS);
  const link = { ...pass, integrationId, connectionId, isForChoice: true } as const;
  await commit((batch) => batch.upsert(passRef("connectLinks", siteId, link.id), link));
  return token;
}
