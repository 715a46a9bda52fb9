import { buildFunctions } from "../../../scripts/build.ts";
import { buildPlugin } from "../../build.ts";
import { editionOf } from "../../local/editions.ts";
import { assertPackages } from "../../local/system.ts";

export async function setup() {
  assertPackages();
  await Promise.all([buildFunctions(), buildPlugin(), editionOf("current"), editionOf("oldest")]);
}
