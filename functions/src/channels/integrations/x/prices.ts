import { z } from "zod";
import { tryParseJson } from "../../../platform/json.ts";
import type { MeteredRequest } from "../../contracts/charges.ts";
import { hasLink } from "./text.ts";

/** X's list prices, in US dollars. It lists none for an upload. */
const PRICES = { post: 0.015, postWithLink: 0.2, altText: 0.005, readPost: 0.005, readUser: 0.01 };

export const REPLY_COST =
  "X charges the operator $0.015 for each part of a thread, and $0.20 for a part with a link. A link in a reply therefore saves nothing: the two posts cost $0.215.";

const Post = z.object({ text: z.string() });
const Read = z.object({ data: z.unknown() });

export function priceOf({ method, url, json, reply }: MeteredRequest): number {
  const call = `${method} ${url.pathname}`;
  if (call === "POST /2/tweets")
    return hasLink(Post.parse(json).text) ? PRICES.postWithLink : PRICES.post;
  if (call === "POST /2/media/metadata") return PRICES.altText;
  if (call === "GET /2/users/me") return PRICES.readUser;
  if (!/^GET .*\/tweets\b/.test(call)) return 0;
  const posts = Read.safeParse(tryParseJson(reply?.text ?? "")).data?.data ?? [];
  return [posts].flat().length * PRICES.readPost;
}
