import { z } from "zod";
import { ROLES } from "../../channels/model/site/site.ts";
import type { Session } from "../../channels/store/records.ts";
import { iso } from "../../platform/time.ts";
import { Time } from "./page.ts";

export const SessionView = z
  .object({
    id: z.string(),
    kind: z.enum(["link", "session"]).describe("A link has yet to be opened."),
    role: z.enum([...ROLES, "operator"]),
    name: z.string().optional(),
    keyId: z.string().optional().describe("The key that it dies with. Absent for the operator's."),
    createdAt: Time,
    expiresAt: Time,
  })
  .meta({ id: "Session" });

export function sessionView(session: Session): z.output<typeof SessionView> {
  const [createdAt, expiresAt] = [session.createdAt, session.expireAt].map(iso);
  return SessionView.parse({ ...session, createdAt, expiresAt });
}
