import type { Connection, Integration, Settings } from "../shared/api.ts";
import type { Source } from "../shared/sources.ts";

/** Null restores a setting's default. */
export type SettingsDraft = { [Name in keyof Settings]?: Settings[Name] | null };

/** What each tab of the edit dialog gets. */
export interface TabProps {
  connection: Connection;
  integration: Integration;
  settings: SettingsDraft;
  sources: Source[];
  set(changes: SettingsDraft): void;
}

/** The sources whose events the connection takes, and whose fields are therefore worth offering. */
export function subscribedSources({ integration, settings, sources }: TabProps): Source[] {
  const types = settings.events ?? integration.events.byDefault;
  return sources.filter(({ events }) => types.some((type) => type in events));
}
