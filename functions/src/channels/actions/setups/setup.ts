// A setup is a site as a file describes it: its own fields, its connections and its sources.

import { z } from "zod";
import { OpenObject, WebAddress } from "../../../platform/input.ts";
import { SettingsInput } from "../../model/connection/settings.ts";
import { SigningSecret } from "../connections/signing.ts";
import { SiteEdit } from "../sites/sites.ts";
import { NewSource } from "../sources/create.ts";

export const ConnectionSetup = z.strictObject({
  id: z.string().optional().describe("Needed only to tell two of one channel and name apart."),
  channel: z.string().min(1).describe("An integration's id."),
  name: z.string().max(100).optional(),
  config: OpenObject.optional().describe("A blank or absent secret keeps the stored one."),
  settings: SettingsInput.optional().describe("Null restores a setting's default."),
  signingSecret: SigningSecret.optional(),
});
export type ConnectionSetup = z.output<typeof ConnectionSetup>;

export const SiteSetup = z.strictObject({
  id: z.string().optional().describe("Without it, the site is created."),
  ...SiteEdit.shape,
  url: WebAddress,
  connections: z.array(ConnectionSetup).max(2000).optional(),
  sources: z.array(NewSource).max(20).optional(),
});
export type SiteSetup = z.output<typeof SiteSetup>;
