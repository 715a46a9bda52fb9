import { siteWith } from "./publishing.ts";

/**
 * What Crier makes of one answer to a send: `failed`, `held`, `disabled`, `retrying`, `in doubt` or
 * `waits 2 h`, with the message that the owner reads.
 */
export async function classOf(crier, integrationId, answer, options?) {
  const { site, connection } = await siteWith(crier, integrationId, options);
  crier.fail(integrationId, answer, { times: Infinity });
  const { status, attempts, reason } = await site.delivery(await site.publish());
  const [{ outcome, sentAt, nextRetryAt }] = attempts;
  const hours = (Date.parse(nextRetryAt) - Date.parse(sentAt)) / 3_600_000;
  if ((await site.connection(connection)).status === "disabled")
    return ["disabled", reason.message];
  if (outcome === "unknown") return ["in doubt", reason.message];
  // Jitter adds up to a tenth.
  return [
    hours > 0.5 ? `waits ${hours > 20 ? "a day" : `${Math.floor(hours)} h`}` : status,
    reason.message,
  ];
}

/** As `[value, label]`. */
export async function choicesOf(site, { id }) {
  const { data } = await site.client("GET /v1/connections/:id/choices", { id });
  return data.map(({ value, label }) => [value, label]);
}

/** The same before anything is saved, with a sandbox account's config less the fields to choose. */
export async function choicesBefore(crier, integrationId, ...unchosen) {
  const site = await crier.site();
  const { config } = crier.provider(integrationId).account("c0ffee".repeat(5));
  for (const field of unchosen) delete config[field];
  const { data } = await site.client("POST /v1/choices", { integrationId, config });
  return data.map(({ value, label }) => [value, label]);
}
