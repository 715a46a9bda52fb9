import type { Integration } from "../contracts/Integration.ts";
import type { Connection } from "./connection.ts";
import type { Site } from "./site.ts";

/** Where a delivery is bound. */
export interface Destination {
  site: Site;
  connection: Connection;
  integration: Integration;
}
