import * as fc from "fast-check";
import { expect, test } from "vitest";
import { applyEvent, emptyRecord, postToSend } from "./post-record.ts";

const KINDS = [
  "post.published",
  "post.updated",
  "post.unpublished",
  "post.awaiting_review",
  "private",
];
const fold = (events) => postToSend(events.reduce(applyEvent, emptyRecord("1")), "post.published");

function event(kind, time, createdAt = time) {
  const post = kind === "private" ? undefined : { title: `v${time}`, url: "https://example.com/a" };
  return { type: post ? kind : "post.updated", post, occurredAt: time, createdAt };
}

test("timed events give the same post in any order, and when repeated", () => {
  const histories = fc
    .array(fc.constantFrom(...KINDS), { minLength: 1, maxLength: 6 })
    .map((kinds) => kinds.map((kind, index) => event(kind, index + 1)));
  const withShuffle = histories.chain((history) =>
    fc.tuple(
      fc.constant(history),
      fc.shuffledSubarray([...history, ...history], { minLength: history.length * 2 }),
    ),
  );
  fc.assert(
    fc.property(withShuffle, ([history, shuffled]) => {
      expect(fold(shuffled.map((each, index) => ({ ...each, createdAt: 100 + index })))).toEqual(
        fold(history),
      );
    }),
  );
});

test.each([
  [["post.published", "post.updated"], "v2"],
  [["post.published", "post.unpublished", "post.updated"], "post_unpublished"],
  [["post.published", "post.awaiting_review"], "post_unpublished"],
  [["post.published", "post.unpublished", "post.published"], "v3"],
  [["post.published", "private"], "post_private"],
  [["post.published", "private", "post.updated"], "v3"],
])("%j leaves %s", (kinds, expected) => {
  const result = fold(kinds.map((kind, index) => event(kind, index + 1)));
  expect(result.title ?? result).toBe(expected);
});
