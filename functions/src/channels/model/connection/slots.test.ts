import { expect, test } from "vitest";
import { parseInput } from "../../../platform/input.ts";
import { Slots, slotsAfter } from "./slots.ts";

const times = (slots, zone, after, count) =>
  slotsAfter(parseInput(Slots, slots), zone, Date.parse(after))
    .take(count)
    .map((at) => new Date(at).toISOString().slice(5, 16))
    .toArray();

test("slots keep their time on the wall clock when that changes", () => {
  expect(times([{ at: "09:00" }], "America/New_York", "2027-03-13T00:00Z", 2)).toEqual([
    "03-13T14:00",
    "03-14T13:00",
  ]);
});

test("a time that is skipped comes an hour later, and is one slot with another at that time", () => {
  const slots = [{ at: "02:30" }, { at: "03:30" }];
  expect(times(slots, "Europe/Berlin", "2027-03-27T12:00Z", 3)).toEqual([
    "03-28T01:30",
    "03-29T00:30",
    "03-29T01:30",
  ]);
});

test("a time that is repeated comes once, from whichever moment it is looked for", () => {
  const slots = [{ at: "02:30" }];
  expect(times(slots, "Europe/Berlin", "2027-10-30T12:00Z", 1)).toEqual(["10-31T00:30"]);
  for (const after of ["2027-10-31T00:30Z", "2027-10-31T01:10Z"])
    expect(times(slots, "Europe/Berlin", after, 1)).toEqual(["11-01T01:30"]);
});

test("a day whose midnight is skipped has its slots", () => {
  const slots = [{ days: ["sun"], at: "00:00" }, { at: "09:00" }];
  expect(times(slots, "America/Santiago", "2027-09-05T00:00Z", 2)).toEqual([
    "09-05T04:00",
    "09-05T12:00",
  ]);
});

test("days are those of the site's zone, however they are written", () => {
  const slots = [{ days: "Monday, TUES; 7", at: "8:00" }];
  expect(times(slots, "Pacific/Auckland", "2027-06-02T00:00Z", 3)).toEqual([
    "06-05T20:00",
    "06-06T20:00",
    "06-07T20:00",
  ]);
});
