// Once faults stop, each provider must hold exactly what the shares say.

import type { z } from "zod";
import type { ShareView } from "../../functions/src/api/views/shares.ts";

type Share = Pick<z.output<typeof ShareView>, "state" | "edit" | "removal">;

/** One post on one connection, at the end. */
export interface Standing {
  name: string;
  isDigest: boolean;
  followsEdits: boolean;
  post: { isPublic: boolean; title: string };
  shares: Share[];
  /** Whether a digest that carries the post has an unknown outcome. */
  isInDoubt: boolean;
  /** The text of each message about the post that a reader can see. */
  copies: string[];
}

const count = (shares: Share[], state: Share["state"]): number =>
  shares.filter((share) => share.state === state).length;

const RULES: Record<string, (standing: Standing) => boolean> = {
  "live, but not at the provider": ({ shares, copies }) => copies.length < count(shares, "live"),
  "at the provider, but not live": ({ shares, copies, isInDoubt }) =>
    copies.length > count(shares, "live") + count(shares, "maybe_live") + Number(isInDoubt),
  "public, but never shared": ({ post, shares, isInDoubt }) =>
    post.isPublic && !isInDoubt && count(shares, "live") + count(shares, "maybe_live") === 0,
  "not removed, and nobody was told": ({ post, shares, isDigest }) =>
    !post.isPublic &&
    !isDigest &&
    shares.some(({ state, removal }) => state === "live" && removal?.status !== "not_removed"),
  "stale edit": ({ post, shares, copies, followsEdits }) => {
    const following = shares.filter(
      ({ state, edit }) => state === "live" && edit?.status !== "not_edited",
    );
    const current = copies.filter((text) => new RegExp(`${post.title}\\b`).test(text));
    return followsEdits && post.isPublic && current.length < following.length;
  },
  "in two digests": ({ isDigest, copies }) => isDigest && copies.length > 1,
  "still waiting": ({ shares, isInDoubt }) =>
    shares.some(
      ({ state, edit, removal }) =>
        (state === "planned" && !isInDoubt) ||
        (state === "live" && [edit?.status, removal?.status].includes("waiting")),
    ),
};

export function breachesIn(standings: Standing[]): Record<string, string[]> {
  return Object.fromEntries(
    Object.entries(RULES).map(([rule, isBroken]) => [
      rule,
      standings.filter(isBroken).map(({ name }) => name),
    ]),
  );
}
