import { expect, test } from "vitest";
import { aDelivery, NOW } from "../../../../../test/support/world.ts";
import { inQueueOrder, placeOfPick } from "./queue.ts";

test("picks made in one millisecond keep their order, behind a later post and before later picks", () => {
  const picks = [..."nmlkjihgfedcba"].map((id, rank) =>
    aDelivery({ id, createdAt: NOW, place: placeOfPick(NOW, rank, 14) }),
  );
  const post = aDelivery({ id: "z", createdAt: NOW + 1000 });
  const next = aDelivery({ id: "0", place: placeOfPick(NOW + 1, 0, 1) });
  const ids = inQueueOrder([next, ...picks, post]).map(({ id }) => id);
  expect(ids.join("")).toBe("znmlkjihgfedcba0");
});
