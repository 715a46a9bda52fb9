import * as fc from "fast-check";
import { expect, test } from "vitest";
import { splitText } from "./split.ts";

const within = (text, limit) => splitText(text, (part) => part.length <= limit);

test.each([
  [
    "between sentences",
    "One two. Three four five. Six!",
    20,
    ["One two.", "Three four five.", "Six!"],
  ],
  ["at a paragraph", "A title\n\nSome more words", 20, ["A title", "Some more words"]],
  [
    "not after a title or an initial",
    "Hello. We met Dr. J. Ash today.",
    25,
    ["Hello.", "We met Dr. J. Ash today."],
  ],
  ["between words, in a long sentence", "one two three four", 9, ["one two", "three", "four"]],
  ["without spaces", "窯に火を入れた。釉薬が溶けた。", 10, ["窯に火を入れた。", "釉薬が溶けた。"]],
  [
    "never inside a link",
    "See https://a.example/?B=1. Ok",
    26,
    ["See", "https://a.example/?B=1. Ok"],
  ],
  ["never inside an emoji", "👩‍👩‍👧👩‍👩‍👧", 12, ["👩‍👩‍👧", "👩‍👩‍👧"]],
  ["never so that an address becomes a mention", "potter@kiln", 6, ["potte", "r@kiln"]],
])("splits %s", (_, text, limit, parts) => {
  expect(within(text, limit)).toEqual(parts);
});

test("gives up on a link that fits nowhere", () => {
  expect(within("See https://example.com/a-long-address", 20)).toBeUndefined();
});

test("loses nothing, and every part fits", () => {
  const piece = fc.constantFrom(
    "Kiln",
    "a",
    "ash.",
    "。",
    "窯",
    "🔥",
    " ",
    "\n\n",
    "?",
    "@",
    "Dr. ",
  );
  fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 60 }),
      fc.integer({ min: 2, max: 30 }),
      (pieces, limit) => {
        const text = pieces.join("").trim();
        const parts = within(text, limit);
        expect(parts.join("").replace(/\s/g, "")).toBe(text.replace(/\s/g, ""));
        expect(parts.filter((part) => part === "" || part.length > limit)).toEqual([]);
      },
    ),
    { seed: 1 },
  );
});
