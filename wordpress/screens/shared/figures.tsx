import { _n, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Share } from "./api.ts";

/** A figure that the provider does not give is left out, and not shown as 0. */
export function Figures({ engagement = {} }: Pick<Share, "engagement">): ReactElement | null {
  const { likes, reposts, replies, views } = engagement;
  const given = [
    /* translators: %s: a number. */
    likes !== undefined &&
      sprintf(_n("%s like", "%s likes", likes, "crier"), likes.toLocaleString()),
    /* translators: %s: a number. */
    reposts !== undefined &&
      sprintf(_n("%s repost", "%s reposts", reposts, "crier"), reposts.toLocaleString()),
    /* translators: %s: a number. */
    replies !== undefined &&
      sprintf(_n("%s reply", "%s replies", replies, "crier"), replies.toLocaleString()),
    /* translators: %s: a number. */
    views !== undefined &&
      sprintf(_n("%s view", "%s views", views, "crier"), views.toLocaleString()),
  ].filter(Boolean);
  return given.length > 0 ? <p className="crier-muted">{given.join(" · ")}</p> : null;
}
