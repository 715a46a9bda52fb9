import { expect, test } from "vitest";
import { textOf, useCrier } from "../../../../../test/support/crier.ts";
import { asOwner, FORM_EVENT, sendEntry, submit } from "../../../../../test/support/forms.ts";
import {
  answerWith,
  callsTo,
  LOST_ANSWERS,
  siteWith,
} from "../../../../../test/support/publishing.ts";

const crier = useCrier();
const ID = "gohighlevel";
const API = "https://services.leadconnectorhq.com";
const TAG = /^POST .*\/tags$/;
const OPEN = /^POST \/opportunities\/$/;
const EVERY_STEP = { tags: ["web"], pipelineId: "sales", stageId: "qualified" };
const email = "visitor@example.net";

const formSite = (config?, settings?) =>
  siteWith(crier, ID, { config, settings: { events: [FORM_EVENT], mapping: [], ...settings } });
const bodiesOf = (pattern) => callsTo(crier, pattern).map(({ body }) => JSON.parse(body));
const opportunities = () => crier.messages().filter(({ parts }) => parts[0].text === "Opportunity");

test("matches like-named keys, leaves out blanks, and makes custom fields of references", async () => {
  const { site, connection } = await formSite({}, { passThrough: ["campaign", "absent"] });
  await submit(site, {
    "E-mail": ` ${email}`,
    first_name: "First",
    phone: "",
    note: "x",
    campaign: 7,
  });
  expect(bodiesOf(/upsert/)).toEqual([
    {
      locationId: connection.account.id,
      email,
      firstName: "First",
      customFields: [{ key: "campaign", field_value: "7" }],
    },
  ]);
});

test("sends the mapping alone, adds tags to the old ones, and opens an opportunity", async () => {
  const mapping = [
    { target: "phone", field: "data.tel" },
    { target: "customFields.topics", field: "data.topics" },
    { target: "opportunityName", template: "Quote for {{ data.tel }}" },
  ];
  const { site, connection } = await formSite(EVERY_STEP, { mapping });
  const [phone, locationId] = ["+15555550100", connection.account.id];
  const { contact } = await asOwner(
    crier,
    callsTo(crier, /locations/)[0],
    `${API}/contacts/upsert`,
    { locationId, phone, tags: ["customer"] },
  );
  const event = await submit(site, { tel: phone, email, topics: ["a", "b"] });
  expect(bodiesOf(/upsert/)[1]).toEqual({
    locationId,
    phone,
    customFields: [{ key: "topics", field_value: "a, b" }],
  });
  expect(textOf(crier.messages().at(-2))).toContain("tags: customer,web");
  expect(bodiesOf(OPEN)).toEqual([
    {
      locationId,
      contactId: contact.id,
      name: `Quote for ${phone}`,
      pipelineId: "sales",
      pipelineStageId: "qualified",
      status: "open",
    },
  ]);
  expect(await site.delivery(event)).toMatchObject({
    status: "delivered",
    externalRef: contact.id,
  });
});

test("fails an event with no email or phone by name, and takes no post unasked", async () => {
  const { site } = await formSite();
  expect((await site.delivery(await submit(site, { name: "Nobody" }))).reason).toMatchObject({
    code: "missing_field",
    message: expect.stringMatching(/^email or phone is required/),
  });
  const { site: unset } = await formSite({}, { events: undefined });
  expect(await unset.results(await unset.publish())).toEqual(["not_subscribed"]);
  expect(crier.sends(ID)).toEqual([]);
});

test("a test needs no data, and sets off no workflow", async () => {
  const { site, connection } = await formSite(EVERY_STEP);
  await site.api("POST", `/v1/connections/${connection.id}/test`, {});
  expect(crier.messages().map(({ payload }) => payload.email)).toEqual(["crier-test@example.com"]);
});

test("resumes after each step, with a renewed token too", async () => {
  const { site } = await formSite(EVERY_STEP);
  answerWith(crier, TAG, () => new Response("", { status: 401 }));
  answerWith(crier, OPEN, () => new Response("", { status: 503 }));
  const event = await submit(site, { email });
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["delivered"]);
  expect([/upsert/, TAG, OPEN].map((step) => callsTo(crier, step).length)).toEqual([1, 2, 2]);
  expect(opportunities()).toHaveLength(1);
});

test("after a lost upsert, updates the contact that it finds and makes no other", async () => {
  const { site } = await formSite(EVERY_STEP);
  crier.fail(ID, "drop", { afterStoring: true });
  await submit(site, { email });
  await crier.advance(6);
  expect(crier.sends(ID)).toHaveLength(1);
  expect(bodiesOf(/^PUT/)).toEqual([{ email }]);
  expect(opportunities()).toHaveLength(1);
});

test.each(LOST_ANSWERS)(
  "opens one opportunity beside an older one when GoHighLevel %s",
  async (_, afterStoring, answer) => {
    const { site } = await formSite(EVERY_STEP);
    await submit(site, { email });
    answerWith(crier, OPEN, answer, { afterStoring });
    const event = await submit(site, { email });
    await crier.advance(90);
    expect(await site.results(event)).toEqual(["delivered"]);
    expect(opportunities()).toHaveLength(2);
  },
);

test("gives a lagging search time to list the opportunity", async () => {
  const { site } = await formSite(EVERY_STEP);
  answerWith(crier, OPEN, "drop", { afterStoring: true });
  answerWith(crier, /opportunities\/search/, () => Response.json({ opportunities: [] }), {
    times: 2,
  });
  const event = await submit(site, { email });
  await crier.advance(90);
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(callsTo(crier, OPEN)).toHaveLength(1);
});

test("only warns where a contact may have no second opportunity", async () => {
  const { site } = await formSite(EVERY_STEP);
  const message = "Can not create duplicate opportunity for the contact.";
  answerWith(crier, OPEN, () => Response.json({ message }, { status: 400 }));
  expect(await site.delivery(await submit(site, { email }))).toMatchObject({
    status: "delivered",
    warnings: [expect.stringMatching(/^No opportunity was opened/)],
  });
});

test("lists pipelines and stages, and names a stage that is not one", async () => {
  const { site, connection } = await formSite({ pipelineId: "sales", stageId: "won" });
  const { data } = await site.client("GET /v1/connections/:id/choices", { id: connection.id });
  expect(data.map(({ field, label }) => `${field} ${label}`)).toEqual([
    "pipelineId Sales",
    "stageId Sales › New lead",
    "stageId Sales › Qualified",
  ]);
  expect(connection.health.message).toMatch(/^stageId: is not a stage of Sales/);
  await expect(formSite({ stageId: "new" })).rejects.toThrow("pipelineId: is needed");
});

test("delivers a burst in full, without a request that the limit refuses", async () => {
  const { site, connection } = await formSite(EVERY_STEP);
  // Another worker has used most of the allowance, which only the headers can tell this one.
  const location = `${API}/locations/${connection.account.id}`;
  const [access] = callsTo(crier, /locations/);
  await Promise.all(Array.from({ length: 70 }, () => asOwner(crier, access, location)));
  await site.api("POST", `/v1/connections/${connection.id}/health`);

  const events = await Promise.all(
    Array.from({ length: 12 }, (_, n) => sendEntry(site, { email: `v${n}@example.net` })),
  );
  await crier.advance(60);
  const deliveries = await Promise.all(events.map((event) => site.delivery(event)));
  const waits = deliveries.flatMap(({ attempts }) =>
    attempts.flatMap(({ error }) => error?.code ?? []),
  );
  expect(new Set(waits)).toEqual(new Set(["rate_limited"]));
  expect([/upsert/, TAG, OPEN].map((step) => callsTo(crier, step).length)).toEqual([12, 12, 12]);
  expect(opportunities()).toHaveLength(12);
  const times = callsTo(crier, /\/(contacts|locations|opportunities)\//).map(({ at }) => at);
  expect(times.filter((at, index) => at - times[index - 100] < 10_000)).toEqual([]);
});

test.each([
  ["Germany", "DE"],
  [" deutschland", "DE"],
  ["us", "US"],
  ["U.S.A.", "US"],
  ["UK", "GB"],
  ["Cote d'Ivoire", "CI"],
  ["日本", "JP"],
  ["Atlantis", undefined],
])("the country %j is sent as %s", async (country, code) => {
  const { site } = await formSite();
  const { status, warnings } = await site.delivery(await submit(site, { email, country }));
  expect([status, bodiesOf(/upsert/)[0].country, warnings.length]).toEqual([
    "delivered",
    code,
    code ? 0 : 1,
  ]);
});

test("an update names no company", async () => {
  const { site } = await formSite();
  crier.fail(ID, "drop", { afterStoring: true });
  const event = await submit(site, { email, companyName: "Harbour Trust" });
  await crier.advance(6);
  expect([await site.results(event), bodiesOf(/^PUT/)]).toEqual([["delivered"], [{ email }]]);
});

const agencySite = (seed) =>
  siteWith(crier, ID, { seed, settings: { events: [FORM_EVENT], mapping: [] } });

test("an agency's user reaches its one sub-account, also after a renewal, and shows no token", async () => {
  const { site, connection } = await agencySite("agency1");
  await crier.advance(2 * 86_400);
  crier.fail(ID, ({ headers }) =>
    Response.json({ message: headers.get("authorization") }, { status: 503 }),
  );
  const event = await submit(site, { email });
  await crier.advance(6);
  expect(crier.messages().map(({ to }) => to)).toEqual([connection.account.name]);
  expect(JSON.stringify(await site.delivery(event))).not.toContain("location_agency1");
});

test("an agency with several sub-accounts chooses one, and leads wait until then", async () => {
  const { site, connection } = await agencySite("agency2");
  expect(connection.health.message).toContain("locationId");
  const event = await submit(site, { email });
  expect(await site.results(event)).toEqual(["held"]);
  const { data } = await site.client("GET /v1/connections/:id/choices", { id: connection.id });
  expect(data.map(({ field }) => field)).toEqual(["locationId", "locationId"]);
  await site.api("PATCH", `/v1/connections/${connection.id}`, {
    config: { locationId: data[1].value },
  });
  await crier.advance(1);
  expect(crier.messages().map(({ to }) => to)).toEqual([data[1].label]);
});
