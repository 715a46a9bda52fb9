import { expect, test } from "vitest";
import {
  aConnection,
  anIntegration,
  aPost,
  aSite,
  DAY,
  NOW,
  SECOND,
} from "../../../../test/support/world.ts";
import { choreFor } from "./upkeep.ts";

test("an edit that waits for a paused connection is timed from itself, not from an old removal", () => {
  const share = {
    ...{ state: "live", standing: "done", externalRef: "1", createdAt: NOW - 9 * DAY },
    origin: { shown: "before", words: "template" },
    upkeep: {
      edit: { status: "waiting", at: NOW - 120 * SECOND },
      removal: { by: "withdrawal", status: "kept", askedAt: NOW - 8 * DAY },
    },
  };
  const chore = choreFor(share, {
    site: aSite(),
    record: { post: aPost() },
    connection: aConnection({ settings: { followEdits: true }, pause: { from: NOW - DAY } }),
    integration: anIntegration({ edit() {} }),
    ...{ shown: "after", now: NOW },
  });
  expect(chore).toMatchObject({ kind: "wait", of: "edit", until: NOW + 120 * SECOND });
});
