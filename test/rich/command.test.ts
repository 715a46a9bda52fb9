import { expect, test } from "vitest";
import { cli } from "../support/cli.ts";
import { useCrier } from "../support/crier.ts";
import { siteWith } from "../support/publishing.ts";
import { gallery, partsOf, picturesIn, video } from "./support.ts";

const crier = useCrier();

async function run(site, line) {
  const env = { CRIER_URL: crier.stack.baseUrl, CRIER_KEY: site.keys.admin };
  const { code, err } = await cli(line.split(" "), { env });
  expect(code, err).toBe(0);
  await crier.advance(60);
}

test("the command sends a post's pictures or its video, and shares it again in another order", async () => {
  const settings = { gallery: true, video: true };
  const { site, connection } = await siteWith(crier, "mastodon", { settings });
  const urls = (await gallery(crier, 3)).map(({ url }) => url);
  const film = await video(crier, "firing");
  const send = (id) => `send --title Bowls --link https://example.com/${id} --post-id ${id}`;
  await run(site, `${send(1)} --images ${urls}`);
  await run(site, `share plan 1 ${connection.id} --text Again --images ${urls.toReversed()}`);
  await run(site, `${send(2)} --video ${film.url}`);

  const [first, again, filmed] = crier.messages();
  expect(await picturesIn(crier, first)).toEqual([0, 1, 2]);
  expect(await picturesIn(crier, again)).toEqual([2, 1, 0]);
  expect(partsOf(filmed, "video")).toHaveLength(1);
});
