import { type HttpsFunction, onRequest } from "firebase-functions/https";
import { outsideDomain } from "../platform/domain.ts";
import { FUNCTION_OPTIONS } from "../platform/function-options.ts";
import { lazy } from "../platform/lazy.ts";
import type { Endpoint } from "./route.ts";
import { passOnUnparsedBodies } from "./unparsed-bodies.ts";

passOnUnparsedBodies();

/** A public function whose routes check their own keys, and load on its first request. */
export function httpsFunction(load: () => Promise<{ routes: Endpoint[] }>): HttpsFunction {
  const handler = lazy(async () => {
    const [{ serve }, { instanceRoute }, { routes }] = await Promise.all([
      import("./serve.ts"),
      import("./routes/instance.ts"),
      load(),
    ]);
    return serve([...new Set([...routes, instanceRoute])]);
  });
  return onRequest({ ...FUNCTION_OPTIONS, invoker: "public" }, (req, res) =>
    outsideDomain(async () => (await handler())(req, res)),
  );
}
