// The released build and the present one on one Firestore, as they are for some minutes of a deploy.
import { afterEach, expect } from "vitest";
import { PRESENT_BUILD } from "../../scripts/build.ts";
import { buildRelease } from "../../scripts/released.ts";
import { useCrier } from "../support/crier.ts";
import { channelsThatGot } from "../support/snapshot.ts";

export const release = await buildRelease();
export const BUILDS = ["old", "new"];
export const PAIRS = [BUILDS, BUILDS.toReversed()];
export const CHANNELS = ["mastodon", "slack-webhook", "webhook"];
export const [MINUTE, HOUR] = [60, 3600];

/** The release names its Firebase app, so only one test file may embed it. Others pass `ownProcess`. */
export function useTwoBuilds(options = {}) {
  const crier = useCrier({ builds: [release.build, PRESENT_BUILD], ...options });

  /** Sends every call to one build, but for the functions that are named. */
  function serve(build, exceptions = {}) {
    crier.stack.functions.choose = (name) => BUILDS.indexOf(exceptions[name] ?? build);
  }

  async function finishDeploy() {
    crier.stack.jobs.intercept = undefined;
    serve("new");
    await crier.advance(HOUR);
  }

  async function oldSite(channels = CHANNELS, options = {}, fields = {}) {
    serve("old");
    const site = await crier.site(fields);
    const connections = [];
    for (const id of channels) connections.push(await site.connect(id, options));
    return Object.assign(site, { connections });
  }

  /** The channels that have got a post, once for each time that they got it. */
  const arrivalsOf = ({ post }) => channelsThatGot(crier, post.url);

  async function expectDeliveredOnce(site, event, channels = CHANNELS) {
    expect(arrivalsOf(event)).toEqual(channels);
    expect(await site.results(event)).toEqual(channels.map(() => "delivered"));
  }

  // Only the present build can delete what both have written.
  afterEach(() => serve("new"));

  return { crier, serve, finishDeploy, oldSite, arrivalsOf, expectDeliveredOnce };
}
