import { expect, test } from "vitest";
import { describedIntegrations } from "../scripts/channels-page.ts";
import { useCrier } from "./support/crier.ts";
import { siteWith } from "./support/publishing.ts";

const crier = useCrier();

test.each([
  ["webhook", { template: "{{ title }}" }, "Webhook ignores template."],
  ["indexnow", { utm: { source: "x" }, titleCard: true }, "IndexNow ignores utm and titleCard."],
  ["slack-webhook", { tone: "Dry" }, "Slack ignores tone."],
])("saving on %s warns of %j, until it is removed", async (id, settings, warning) => {
  const { site, connection } = await siteWith(crier, id, { settings });
  expect(connection.warning).toContain(warning);
  const { data } = await site.client("GET /v1/catalog");
  expect(data.find((each) => each.id === id).ignoredSettings).toEqual(
    expect.arrayContaining(Object.keys(settings)),
  );
  const cleared = Object.fromEntries(Object.keys(settings).map((name) => [name, null]));
  const { body } = await site.api("PATCH", `/v1/connections/${connection.id}`, {
    settings: cleared,
  });
  expect(body.connection.warning).toBeUndefined();
});

test("custom text arrives wherever the catalogue offers it, and is warned of anywhere else", async () => {
  const site = await crier.site();
  const connections = [];
  for (const { metadata } of describedIntegrations())
    connections.push(await site.connect(metadata.id));
  const customText = Object.fromEntries(connections.map(({ id }) => [id, "Doors open at six"]));
  const event = await site.publish({}, { customText });
  const { data: catalog } = await site.client("GET /v1/catalog");
  const { data: previews } = await site.client("POST /v1/preview", {
    post: event.post,
    customText,
  });

  for (const [index, connection] of connections.entries()) {
    const { integrationId } = connection;
    const { takesCustomText } = catalog.find(({ id }) => id === integrationId);
    const warnings = takesCustomText ? [] : [expect.stringContaining("custom text")];
    expect(
      JSON.stringify(crier.messages(integrationId)).includes("Doors open"),
      integrationId,
    ).toBe(takesCustomText);
    expect((await site.delivery(event, connection)).warnings).toEqual(warnings);
    expect(previews[index].warnings ?? []).toEqual(warnings);
  }
});
