import { type HttpsFunction, onRequest } from "firebase-functions/https";
import { outsideDomain } from "../platform/domain.ts";
import type { FunctionName } from "../platform/function-limits.ts";
import { functionOptions } from "../platform/function-options.ts";
import { lazy } from "../platform/lazy.ts";
import type { Endpoint } from "./route.ts";
import { passOnUnparsedBodies } from "./unparsed-bodies.ts";

passOnUnparsedBodies();

/** A public function whose routes check their own keys, and load on its first request. */
export function httpsFunction(
  name: FunctionName,
  load: () => Promise<{ routes: Endpoint[] }>,
): HttpsFunction {
  const handler = lazy(async () => {
    const [{ serve }, { instanceRoute }, { routes }] = await Promise.all([
      import("./serve.ts"),
      import("./routes/instance.ts"),
      load(),
    ]);
    const instance = instanceRoute(name);
    return serve(name, [
      ...routes.filter(({ signature }) => signature !== instance.signature),
      instance,
    ]);
  });
  return onRequest({ ...functionOptions(name), invoker: "public" }, (req, res) =>
    outsideDomain(async () => (await handler())(req, res)),
  );
}
