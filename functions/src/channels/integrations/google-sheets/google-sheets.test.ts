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
const ID = "google-sheets";
const RESTRUCTURE = /:batchUpdate$/;
const ROW_ID = expect.stringMatching(/^dlv_/);

const formSite = (settings?, config?) =>
  siteWith(crier, ID, { config, settings: { events: [FORM_EVENT], ...settings } });
const rows = () => crier.messages().map(({ payload }) => payload.values[0]);

function onSpreadsheet({ config }, path, json?) {
  const url = `https://sheets.googleapis.com/v4/spreadsheets/${config.spreadsheetId}${path}`;
  return asOwner(crier, callsTo(crier, /spreadsheets/).at(-1), url, json);
}
const headerOf = async (connection) => (await onSpreadsheet(connection, "/values/1:1")).values[0];
function typeHeader(connection, headings) {
  const updateCells = {
    start: { sheetId: 0, rowIndex: 0, columnIndex: 0 },
    rows: [{ values: headings.map((stringValue) => ({ userEnteredValue: { stringValue } })) }],
    fields: "userEnteredValue",
  };
  return onSpreadsheet(connection, ":batchUpdate", { requests: [{ updateCells }] });
}

test("writes the header once, and a post's title as text even if it looks like a formula", async () => {
  const { site, connection } = await siteWith(crier, ID);
  const event = await site.publish({ title: "=1+1", author: "Staff", tags: ["a", "b"] });
  await site.publish();
  const { id } = await site.delivery(event);
  expect(String(await headerOf(connection))).toBe(
    "Event,Published,Title,Link,Author,Categories,Tags,Excerpt,Delivery ID",
  );
  const { url, excerpt } = event.post;
  expect(rows()[0].toSpliced(1, 1)).toEqual([
    "post.published",
    "=1+1",
    url,
    "Staff",
    "",
    "a, b",
    excerpt,
    `${id}_1`,
  ]);
  expect(crier.sends(ID)[0].url.searchParams.get("valueInputOption")).toBe("RAW");
  expect(callsTo(crier, RESTRUCTURE)).toHaveLength(1);
});

test("gives each field of an event a column, even where names collide, and cuts a long cell", async () => {
  const { site, connection } = await formSite();
  await submit(site, {
    total: 12,
    address: { city: "Oban" },
    event: "Fair",
    "Delivery ID": "mine",
    note: "x".repeat(60_000),
  });
  expect(String(await headerOf(connection))).toBe(
    "Event,total,address.city,event (2),Delivery ID (2),note,Delivery ID",
  );
  expect(rows()).toEqual([
    [FORM_EVENT, 12, "Oban", "Fair", "mine", `${"x".repeat(49_999)}…`, ROW_ID],
  ]);
});

test("follows the owner's header, and adds what it lacks", async () => {
  const mapping = [
    { target: "Email", field: "data.email" },
    { target: "Source", constant: "web" },
  ];
  const { site, connection } = await formSite({ mapping, passThrough: ["campaign"] });
  await typeHeader(connection, ["", "Delivery ID", "Notes", " source", "EMAIL"]);
  await submit(site, { email: "a@example.net", campaign: "spring", unmapped: 1 });
  expect(rows()).toEqual([[ROW_ID, "", "web", "a@example.net", "spring"]]);
  expect(textOf(crier.messages()[0])).toContain("EMAIL: a@example.net\ncampaign: spring");
});

test("puts no value under a wrong heading when two deliveries add columns at once", async () => {
  const { site, connection } = await formSite();
  const bothAsked = Promise.withResolvers();
  const holdUntilBoth = () => {
    if (callsTo(crier, RESTRUCTURE).length === 2) bothAsked.resolve();
    return bothAsked.promise;
  };
  answerWith(crier, RESTRUCTURE, holdUntilBoth, { times: 2 });
  await Promise.all([sendEntry(site, { left: "left" }), sendEntry(site, { right: "right" })]);
  await crier.stack.jobs.drain();
  const header = await headerOf(connection);
  expect(header.toSorted()).toEqual(["Delivery ID", "Event", "left", "right"]);
  for (const name of ["left", "right"])
    expect(rows().find((row) => row.includes(name))[header.indexOf(name)]).toBe(name);
  expect(callsTo(crier, RESTRUCTURE)).toHaveLength(3);
});

test("widens the grid, and finds a row's id beyond column Z", async () => {
  const { site } = await formSite();
  crier.fail(ID, "drop", { afterStoring: true });
  const event = await submit(
    site,
    Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`f${n}`, n])),
  );
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(callsTo(crier, /AF%3AAF$/)).toHaveLength(1);
  expect(rows()).toHaveLength(1);
});

test.each([...LOST_ANSWERS, ["answers 200 with a web page", false, () => new Response("<html>")]])(
  "adds exactly one more row for a replay when Google %s",
  async (_, afterStoring, answer) => {
    const { site } = await formSite();
    const event = await submit(site, { a: 1 });
    crier.fail(ID, answer, { afterStoring });
    const { id } = await site.delivery(event);
    await site.act("replay", { id });
    await crier.advance(6);
    expect(await site.results(event)).toEqual(["delivered"]);
    expect(rows().map((row) => row.at(-1))).toEqual([`${id}_1`, `${id}_2`]);
  },
);

test("a replay of a row in doubt finds that row", async () => {
  const { site } = await formSite();
  crier.fail(ID, "drop", { afterStoring: true });
  const event = await submit(site, { a: 1 });
  await site.act("replay", await site.delivery(event));
  expect(await site.results(event)).toEqual(["delivered"]);
  expect(crier.sends(ID)).toHaveLength(1);
});

test("asks the owner about a row in doubt once the id column is gone", async () => {
  const { site, connection } = await formSite();
  crier.fail(ID, "drop", { afterStoring: true });
  const event = await submit(site, { a: 1 });
  await typeHeader(connection, ["Event", "a", "Renamed"]);
  await crier.advance(6);
  expect(await site.results(event)).toEqual(["unknown"]);
});

test("takes a pasted address and a tab's name, and names a tab that is missing", async () => {
  const id = "1".repeat(44);
  const spreadsheetId = `https://docs.google.com/spreadsheets/d/${id}/edit#gid=0`;
  const { site, connection } = await formSite({}, { spreadsheetId, sheet: "Q1's leads" });
  const other = await site.connect(ID, {
    seed: connection.seed,
    config: { spreadsheetId, sheet: "Q2" },
    settings: { events: [FORM_EVENT] },
  });
  const event = await submit(site, { a: 1 });
  expect(connection.config.spreadsheetId).toBe(id);
  expect(crier.messages().map(({ to }) => to)).toEqual(["Q1's leads, row 2"]);
  expect(other.health.message).toMatch(/^sheet: is not a tab/);
  expect((await site.delivery(event, other)).reason.code).toBe("no_such_tab");
});

test("renews its access again and again with the one refresh token", async () => {
  const { site } = await formSite();
  for (const round of [1, 2]) {
    await crier.advance(3700);
    await submit(site, { round });
  }
  const sent = callsTo(crier, /^POST \/token$/).map(({ body }) =>
    new URLSearchParams(String(body)).get("refresh_token"),
  );
  expect(sent).toEqual([null, expect.any(String), sent[1]]);
  expect(rows()).toHaveLength(2);
});
