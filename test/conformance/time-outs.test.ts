// No integration guesses what silence means. These tests mostly wait, so others run beside them.
import { test } from "vitest";
import { SHORT_TIME_OUT, useCrier } from "../support/crier.ts";
import { describeChannels } from "./support.ts";

const crier = useCrier(SHORT_TIME_OUT);

describeChannels(crier, ({ expectNoGuess }) => {
  test("never guesses after a time-out (stored: true)", () => expectNoGuess("hang", true));
});
