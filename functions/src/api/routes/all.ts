import { appRoutes } from "./apps.ts";
import { attentionRoutes } from "./attention.ts";
import { backupRoutes } from "./backup.ts";
import { connectRoutes } from "./connect.ts";
import { connectLinkRoutes } from "./connect-links.ts";
import { connectionRoutes } from "./connections.ts";
import { deliveryRoutes } from "./deliveries.ts";
import { eventRoutes } from "./events.ts";
import { logRoutes } from "./log.ts";
import { operationRoutes } from "./operations.ts";
import { pluginRoutes } from "./plugin.ts";
import { postRoutes } from "./posts.ts";
import { sessionRoutes } from "./sessions.ts";
import { setupRoutes } from "./setups.ts";
import { shareRoutes } from "./shares.ts";
import { siteRoutes } from "./sites.ts";
import { sourceRoutes } from "./sources.ts";
import { statusRoute } from "./status.ts";

/** Every REST route, by the heading that it is documented under. */
export const ROUTES_BY_TOPIC = {
  Sites: siteRoutes,
  Console: [statusRoute, ...sessionRoutes, ...connectLinkRoutes, ...pluginRoutes],
  Connections: [...connectRoutes, ...connectionRoutes],
  Events: eventRoutes,
  Sources: sourceRoutes,
  Log: [...attentionRoutes, ...logRoutes],
  Deliveries: deliveryRoutes,
  Posts: postRoutes,
  Shares: shareRoutes,
  Setups: setupRoutes,
  Apps: appRoutes,
  Operations: operationRoutes,
  Backups: backupRoutes,
};

export type AnyRoute = (typeof ROUTES_BY_TOPIC)[keyof typeof ROUTES_BY_TOPIC][number];

export const ROUTES: AnyRoute[] = Object.values(ROUTES_BY_TOPIC).flat();
