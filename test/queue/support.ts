import { DAY, HOUR } from "../people/support.ts";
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

/** Moves the clock to the next midnight in UTC, and gives the time of an hour on a day from then. */
export async function atMidnight(crier) {
  const now = crier.stack.clock.now() / 1000;
  const midnight = Math.ceil(now / DAY) * DAY;
  await crier.advance(midnight - now);
  return (day, hour) => new Date((midnight + day * DAY + hour * HOUR) * 1000).toISOString();
}

export const NINE_AND_FIVE = [{ at: "09:00" }, { at: "17:00" }];

/** The minute at which each message arrived. */
export const arrivalTimes = (crier) =>
  crier.messages().map(({ at }) => new Date(Math.floor(at / 60_000) * 60_000).toISOString());

export const slotsOf = async (site, query = {}) => (await site.client("GET /v1/slots", query)).data;

/** The numbers of the posts that the coming slots hold. */
export const queueOf = async (site) =>
  (await slotsOf(site)).flatMap(({ share }) => (share ? Number(share.title.slice(7)) : []));
