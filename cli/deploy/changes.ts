import { Settings } from "../../functions/src/platform/config.ts";
import { FUNCTION_NAMES, maxInstancesOf } from "../../functions/src/platform/function-limits.ts";
import type { Deployment } from "./inspect.ts";
import { deployedSettings, parseSettings } from "./settings.ts";

/** What a deploy changes besides the code, which the operator should see before agreeing. */
export function notableChanges({ functions, settings }: Deployment): string[] {
  const before = deployedSettings(functions);
  const changed = Object.keys(Settings.shape)
    .filter((name) => name !== "CRIER_REGION" && before[name] !== settings[name])
    .map(
      (name) =>
        `${name} changes from ${before[name] ?? "its default"} to ${settings[name] ?? "its default"}.`,
    );

  const scale = parseSettings(settings).CRIER_SCALE;
  const lowered = FUNCTION_NAMES.flatMap((name) => {
    const present = functions.find(({ id }) => id === name)?.maxInstances ?? 0;
    const next = maxInstancesOf(name, scale);
    return present > next ? `${name} from ${present} to ${next}` : [];
  });
  const removed = functions
    .map(({ id }) => id)
    .filter((id) => !FUNCTION_NAMES.some((name) => name === id));
  return [
    ...changed,
    ...(lowered.length > 0
      ? [`The most instances go down: ${lowered.join(", ")}. --set CRIER_SCALE=N multiplies them.`]
      : []),
    ...(removed.length > 0
      ? [`This version of Crier does not have ${removed.join(", ")}, so the deploy deletes that.`]
      : []),
  ];
}
