// What every registered integration must do. A new one is picked up here with no edit.
// After each test, `useCrier` checks all that was exchanged against the provider's own description.
import { describe, expect } from "vitest";
import { loadHosts } from "../../emulator/sandbox/stand-ins.ts";
import { describedIntegrations } from "../../scripts/channels-page.ts";
import { siteWith } from "../support/publishing.ts";

const hosts = [...(await loadHosts()).values()];
export const INTEGRATIONS = describedIntegrations();
/** More than any channel reads of the answer to a send. */
export const HUGE = Buffer.alloc(5_000_000, "[");

/** Declares the same tests for each integration, under its id. */
export function describeChannels(crier, declare) {
  describe.each(INTEGRATIONS.map((each) => [each.metadata.id, each]))("%s", (id, integration) => {
    const provider = hosts.find(({ integrationId }) => integrationId === id);

    const connected = (options?) => siteWith(crier, id, options);

    async function expectNoSecret(site, connection, event) {
      const outputs = [
        connection.connection,
        await site.delivery(event),
        await site.connection(connection),
        (await site.api("POST", "/v1/preview", { post: event.post })).text,
        crier.logs(),
        crier.stored(),
      ];
      // A seed in the visible config is not a secret: an IndexNow key, for one, is public.
      if (connection.secretFields.length > 0 || integration.metadata.authType === "oauth2") {
        expect(JSON.stringify(outputs)).not.toContain(connection.seed);
      }
    }

    declare({ id, integration, provider, connected, expectNoSecret });
  });
}

/** Publishes a post whose send gets no clear answer. Resolves to a check of what became of it. */
export async function sendUnclearly(crier, { metadata: { id, category } }, answer, afterStoring) {
  // A webhook has a time-out of its own.
  const config = id === "webhook" && answer === "hang" ? { timeoutSeconds: 3 } : undefined;
  const { site } = await siteWith(crier, id, { config, settings: { onUnknown: "hold" } });
  crier.fail(id, answer, { afterStoring });
  const event = await site.publish();

  return async function expectNoGuess() {
    const { status, attempts } = await site.delivery(event);
    expect(attempts[0].outcome, id).not.toBe("delivered");
    if (status === "unknown") {
      expect(crier.sends(id), id).toHaveLength(1);
    } else {
      expect(status, id).toBe("delivered");
      // A repeat costs a search engine nothing. Everywhere else there is exactly one message.
      expect(crier.messages(id), id).toHaveLength(category === "seo" && afterStoring ? 2 : 1);
    }
  };
}
