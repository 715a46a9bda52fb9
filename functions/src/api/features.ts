import { secrets } from "../platform/config.ts";

/** A client that may meet an older deployment offers only what is named here. */
export function featuresOf(): string[] {
  const always = ["shares", "choices", "summaries", "terms", "pdf", "send-now"];
  return secrets().openAiApiKey ? [...always, "suggestions"] : always;
}
