import * as element from "@wordpress/element";
import type { ReactElement } from "react";
import type { Connection, Integration } from "../shared/api.ts";

export type Screen = "activity" | "calendar" | "channels" | "settings" | "start";

/** A connection that takes new posts, as `Channels.php` describes it. */
export interface Channel
  extends Pick<Connection, "id" | "name">,
    Pick<Integration, "iconUrl" | "isFeed"> {
  takesText: boolean;
  needsPicture: boolean;
  takesGallery: boolean;
  /** An author may ask the model for a text. */
  usesAi: boolean;
  hasSlots: boolean;
  /** It fills empty slots from the archive. */
  hasPicks: boolean;
  canUpdate: boolean;
  canRemove: boolean;
  /** What its rules look at. */
  ruleFields: string[];
  /** The service is out of reach, and this is what it last said. */
  isStale?: true;
}

export interface Taxonomy {
  /** Its name in rules, such as `categories` or `terms.genre`. */
  field: string;
  name: string;
  label: string;
  restBase: string;
}

interface Page {
  /** The screens are in the service's own console, and there is no WordPress. */
  isConsole?: true;
  isSetUp: boolean;
  canConfigure: boolean;
  canApprove: boolean;
  canUpload: boolean;
  /** As last known, and null if the service has yet to be asked. */
  channels: Channel[] | null;
  taxonomies: Taxonomy[];
  /** What the site calls its own types of event. */
  eventLabels: Record<string, string>;
  /** Only the console has a screen for sources. */
  urls: Record<Screen | "export" | "newPost", string> & { sources?: string };
}

declare const crierPage: Page;

/** What PHP has told this page. */
export const page: Page = crierPage;

export function mount(content: ReactElement, container: Element): void {
  // WordPress 6.1 has only `render`, which later versions deprecate.
  const { createRoot, render } = element as Partial<typeof element>;
  if (createRoot) createRoot(container).render(content);
  else render?.(content, container);
}
