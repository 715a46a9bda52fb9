// Stored documents too small to need a file each.

import type { StoredDocument } from "../../platform/format.ts";
import type { Predecessor } from "../model/connection/connection.ts";
import type { Role } from "../model/site/site.ts";

/** What an owner asked for, encrypted, while they are at a provider's consent page. */
export interface StoredConsent extends StoredDocument {
  sealed: string;
}

/** A request body that several deliveries of one event have in common. */
export interface SharedBody extends StoredDocument {
  eventId: string;
  postId?: string;
  text: string;
}

/** The connections that once led to an address. The document is named by its fingerprint. */
export interface FormerTarget extends StoredDocument {
  connections: Predecessor[];
}

/** A rendition that Crier serves, for a provider that fetches pictures by their address. */
export interface StoredPicture extends StoredDocument {
  /** Absent for a test's title card. */
  postId?: string;
  mimeType: string;
  base64: string;
}

export interface Actor {
  role: Role | "operator";
  keyId?: string;
  /** The person that the key's holder says it acted for, such as a WordPress user. */
  onBehalfOf?: string;
}

/** What is stored of a token that admits its holder. See `passes.ts`. */
export interface Pass extends StoredDocument {
  id: string;
  hash: string;
  /** The site's key that made it. */
  keyId?: string;
  /** In place of that: a hash that only the operator key that made it gives again. */
  operatorMark?: string;
  createdAt: number;
  expireAt: number;
}

/** A browser that is signed in to the console, or a link that will sign one in. */
export interface Session extends Pass {
  kind: "link" | "session";
  role: Actor["role"];
  name?: string;
}

/** Lets somebody with no key connect or renew one account. */
export interface ConnectLink extends Pass {
  integrationId: string;
  /** The connection that it renews. */
  connectionId?: string;
  /** Its holder has signed in to the account, and may only choose where that connection posts. */
  isForChoice?: true;
  /** A request is using it, and no other may until then. */
  busyUntil?: number;
}

export interface AuditEntry extends StoredDocument {
  id: string;
  actor: Actor;
  action: string;
  targetId?: string;
  /** The names of the fields that were sent. Never their values, so never a secret. */
  fields: string[];
  createdAt: number;
}

/** Leads from a provider's id for a message to its delivery. It is named by the connection and that id. */
export interface MessageIndex extends StoredDocument {
  deliveryId: string;
}

/** All that is left of a deleted site, until every worker that had read the site has ended. */
export interface SiteRemoval extends StoredDocument {
  id: string;
  checkAt: number;
}
