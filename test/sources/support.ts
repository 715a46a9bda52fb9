import { createHmac } from "node:crypto";
import { SITE_URL } from "../support/site.ts";

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;
/** Long enough for one read of a feed. */
export const A_READ = 11 * MINUTE;
export const FEED_URL = `${SITE_URL}/feed.xml`;

/** Has the sandbox answer at an address. `answer` is a body or makes a response, and may be replaced. */
export function serving(crier, address, answer) {
  const server = { answer, requests: [] };
  crier.stack.sandbox.faults.unshift({
    when: ({ url }) => url.href === address,
    times: Infinity,
    answer(request) {
      server.requests.push(request);
      return typeof server.answer === "function"
        ? server.answer(request)
        : new Response(server.answer);
    },
  });
  return server;
}

/** Each item is a title, or the elements by which it differs from the usual. Null leaves one out. */
export function rss(...items) {
  const itemOf = (given) => {
    const own = typeof given === "string" ? { title: given } : given;
    const slug = own.slug ?? own.title?.toLowerCase().replaceAll(" ", "-");
    const usual = { guid: `id-${slug}`, link: `${SITE_URL}/${slug}`, description: "Some words." };
    const fields = Object.entries({ ...usual, ...own, slug: null }).filter(
      ([, text]) => text !== null,
    );
    return `<item>${fields.map(([name, text]) => `<${name}>${text}</${name}>`).join("")}</item>`;
  };
  const channel = `<title>Kiln notes</title><link>${SITE_URL}</link>${items.map(itemOf).join("")}`;
  return `<?xml version="1.0"?><rss version="2.0"><channel>${channel}</channel></rss>`;
}

/** A webhook as Ghost signs and sends it. */
export function callAsGhost(webhookUrl, secret, payload) {
  const [body, time] = [JSON.stringify(payload), String(++calls)];
  const signature = createHmac("sha256", secret)
    .update(body + time)
    .digest("hex");
  const headers = { "x-ghost-signature": `sha256=${signature}, t=${time}` };
  return fetch(webhookUrl, {
    method: "POST",
    body,
    headers: { ...headers, "content-type": "application/json" },
  });
}
let calls = 1_700_000_000_000;
