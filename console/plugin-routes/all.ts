import type { Signature } from "../../client/index.ts";
import { service } from "../service.ts";
import { postRoute } from "./posts.ts";
import { calendar, checkup, previewSettings } from "./site.ts";

const forward = service as (route: Signature, args?: object) => Promise<unknown>;

/** By path. Each is given the query and the body as one. */
const ROUTES: Record<string, (input: never) => Promise<unknown>> = {
  "/service": ({ route, args }: { route: Signature; args?: object }) => forward(route, args),
  "/checkup": checkup,
  "/calendar": calendar,
  "/preview": previewSettings,
  "/notes/preview": previewSettings,
  // Forms, orders and comments are WordPress's.
  "/sources": async () => [],
};

export function answer(address: string, data: object = {}): Promise<unknown> {
  // A post's id may have any character.
  const [, postId, shareId, action] =
    /^\/posts\/(.+?)(?:\/shares\/(\w+))?\/(\w+)$/s.exec(address) ?? [];
  if (postId && action) return postRoute({ postId, shareId, action }, data);
  const [path = "", query] = address.split("?");
  const route = ROUTES[path];
  if (!route) throw new Error(`The console has no answer for ${path}.`);
  return route({ ...Object.fromEntries(new URLSearchParams(query)), ...data } as never);
}
