import { expect, test } from "vitest";
import { faultsOfSources } from "./sources.ts";

test("a source's post must be announced once, and never with its paid text", () => {
  const announcements = [
    { id: "1", text: "twice" },
    { id: "2", text: "twice old" },
    { id: "3", text: "retried teaser dear" },
    { id: "3", text: "retried" },
  ];
  const posts = [
    ...["twice", "lost", "retried"].map((word) => ({ by: "feed", word })),
    { by: "archived", word: "old" },
    { by: "ghost", word: "teaser", paid: "dear" },
  ];
  expect(faultsOfSources({ posts, announcements }, "twice retried old teaser")).toEqual([
    "the feed post twice was announced 2 times",
    "the feed post lost was announced 0 times",
    "the feed post lost is not in the archive",
    "the archived post old was announced 1 times",
    "the ghost post teaser lost its paid text",
  ]);
});
