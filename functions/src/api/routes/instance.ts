import type { z } from "zod";
import { describeInstance, Instance } from "../../doctor/instance.ts";
import type { FunctionName } from "../../platform/function-limits.ts";
import { type Route, route } from "../route.ts";

export const INSTANCE_PATH = "/v1/instance";

// In a file of its own, since every HTTPS function serves it.
export function instanceRoute(
  name: FunctionName,
): Route<"GET /v1/instance", z.ZodUnknown, typeof Instance> {
  return route(
    `GET ${INSTANCE_PATH}`,
    {
      id: "getInstance",
      summary: "Get a function's name, settings and key ids. Also below every other HTTPS function",
      access: "operator",
      output: Instance,
    },
    () => describeInstance(name),
  );
}
