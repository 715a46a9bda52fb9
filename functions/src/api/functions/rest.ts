import { manifestSchema } from "../../channels/contracts/manifest.ts";
import { config } from "../../platform/config.ts";
import { connectPageRoutes } from "../console/connect.ts";
import { pageRoutes } from "../console/page.ts";
import { signInRoutes } from "../console/sign-in.ts";
import { openApiDocument } from "../openapi.ts";
import type { Endpoint } from "../route.ts";
import { ROUTES } from "../routes/all.ts";
import { callbackRoutes } from "../routes/callbacks.ts";

export const routes: Endpoint[] = [
  ...ROUTES,
  ...callbackRoutes,
  ...pageRoutes,
  ...signInRoutes,
  ...connectPageRoutes,
  {
    signature: "GET /v1/app-manifest.schema.json",
    respond: async () => Response.json(manifestSchema()),
  },
  {
    signature: "GET /v1/openapi.json",
    respond: async () => Response.json(openApiDocument(config().baseUrl)),
  },
];
