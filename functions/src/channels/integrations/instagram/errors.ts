import { DAY } from "../../../platform/time.ts";
import type { PublishResult } from "../../contracts/Integration.ts";
import type { Meanings } from "../../toolkit/meta/errors.ts";
import {
  blocked,
  dailyLimit,
  explained,
  type Meaning,
  rejected,
  transient,
} from "../../toolkit/results.ts";

const PASSING: Meaning = [transient, "Crier tries again."];
const BAD_IMAGE: Meaning = [rejected, "Give the post another featured image, then retry."];

export const MEANINGS: Meanings = {
  2207001: PASSING,
  2207003: PASSING,
  2207032: PASSING,
  // The container has expired, is unknown or is not ready. The next attempt asks which.
  2207006: PASSING,
  2207008: PASSING,
  2207020: PASSING,
  2207027: PASSING,
  2207042: [() => dailyLimit("Instagram", DAY), ""],
  2207050: [
    blocked,
    "The account is restricted. Sign in to Instagram to see why, then resume the channel.",
  ],
  2207051: [rejected, "Instagram took the post for spam. Wait a day, and retry with other words."],
  // The instance that was serving the picture may just have died.
  2207052: [
    transient,
    "Instagram could not fetch the picture from Crier. If this goes on, the operator must check that channelsMedia is public.",
  ],
  2207004: BAD_IMAGE,
  2207005: BAD_IMAGE,
  2207009: BAD_IMAGE,
  2207010: [rejected, "Shorten the caption, then retry."],
  2207040: [rejected, "Mention at most 20 accounts, then retry."],
};

/** A failed container's status is a sentence with the subcode in it. */
export function failureOfProblem(problem: string): PublishResult {
  const meaning = MEANINGS[Number(/2207\d{3}/.exec(problem))] ?? PASSING;
  return explained(`Instagram could not prepare the post (${problem.slice(0, 200)}).`, meaning);
}
