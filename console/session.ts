import type { z } from "zod";
import type { SessionView } from "../functions/src/api/views/sessions.ts";
import { send } from "./service.ts";

export type Session = z.output<typeof SessionView>;

export const ROLE_NAMES: Record<Session["role"], string> = {
  operator: "Operator",
  admin: "Administrator",
  editor: "Editor",
  viewer: "Read-only",
};

export async function currentSession(): Promise<Session | null> {
  return (await send<{ session: Session | null }>("GET", "session")).session;
}

/** The browser gets a cookie that no script can read, and keeps neither the link nor the key. */
export async function signIn(proof: { link: string } | { key: string }): Promise<Session> {
  return (await send<{ session: Session }>("POST", "session", proof)).session;
}

export async function signOut(): Promise<void> {
  await send("DELETE", "session");
  // They may hold texts that were typed for approval.
  sessionStorage.clear();
  localStorage.clear();
  location.assign(location.pathname);
}
