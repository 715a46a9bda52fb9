export const IMAGE = { url: "https://example.com/uploads/kiln.png", alt: "The kiln, glowing" };

/** 270 letters and a link of 60 characters: 331 in all, and 294 where a link counts 23. */
export const LONG_LINK_POST = {
  title: "abcdefghi".repeat(30),
  excerpt: "",
  url: "https://example.com/".padEnd(60, "long-link-"),
};

/** The ways to lose a provider's answer, each with whether the provider has acted. */
export const LOST_ANSWERS = [
  ["stores it and drops the connection", true, "drop"],
  ["stores it and answers 504", true, () => new Response("Gateway Time-out", { status: 504 })],
  ["stores it and answers 500", true, () => new Response("{}", { status: 500 })],
  ["drops the connection without storing", false, "drop"],
];

/** A site with one connection. */
export async function siteWith(crier, integrationId, options?) {
  const site = await crier.site();
  return { site, connection: await site.connect(integrationId, options) };
}

export const isRefresh = ({ body }) => String(body).includes("grant_type=refresh_token");

/** Matches requests such as `POST /2/tweets`, by method and path. */
function calling(pattern) {
  return ({ method, url }) => pattern.test(`${method} ${url.pathname}`);
}

/** The requests of this test that match. */
export function callsTo(crier, pattern) {
  return crier.stack.sandbox.requests.filter(calling(pattern));
}

/** Answers the next request that matches in the sandbox's place. */
export function answerWith(crier, pattern, answer, more = {}) {
  crier.stack.sandbox.faults.push({ when: calling(pattern), answer, ...more });
}

/** Has the site answer every request for `IMAGE` like this. */
export function serveImage(crier, answer) {
  answerWith(crier, /^GET \/uploads\/kiln\.png$/, answer, { times: Infinity });
}

export const NEWSLETTERS = ["mailchimp", "buttondown", "brevo", "listmonk"];

export const isNotMail = ({ metadata }) => ![...NEWSLETTERS, "email"].includes(metadata.id);
