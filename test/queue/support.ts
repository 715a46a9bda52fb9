import { DAY } from "../people/support.ts";
import { SITE_URL } from "../support/site.ts";

/** "Number N", published so many days ago. */
export const oldPost = (crier, number, days, more = {}) => ({
  id: String(number),
  title: `Number ${number}`,
  url: `${SITE_URL}/posts/n${number}`,
  excerpt: "What we learnt from the first firing.",
  publishedAt: crier.time(-days * DAY),
  ...more,
});

export const importPosts = (site, posts) => site.client("POST /v1/posts/import", { posts });
