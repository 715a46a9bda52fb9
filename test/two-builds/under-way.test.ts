// A deploy replaces a build whose attempt is under way.
import { describe, expect, test } from "vitest";
import { BUILDS, MINUTE, PAIRS, useTwoBuilds } from "./support.ts";

const { crier, serve, finishDeploy, oldSite, arrivalsOf, expectDeliveredOnce } = useTwoBuilds({
  ownProcess: true,
});

/** Keeps the next send to a provider waiting, after the provider has acted on it. */
function holdAnswer(integrationId) {
  const { promise, resolve } = Promise.withResolvers();
  crier.fail(integrationId, () => promise, { afterStoring: true });
  return () => resolve(new Response("ok"));
}

describe.each(PAIRS)("an attempt of the %s build, while the %s does the rest", (worker, other) => {
  async function underWay() {
    const site = await oldSite(["slack-webhook"], { settings: { onUnknown: "hold" } });
    const answer = holdAnswer("slack-webhook");
    const triggers = crier.intercept("trigger");
    serve(worker);
    const event = await site.publish();
    crier.stack.jobs.intercept = undefined;
    const attempt = crier.stack.run(triggers[0]);
    await expect.poll(() => arrivalsOf(event)).toEqual(["slack-webhook"]);
    serve(other);
    return { site, event, answer, attempt, trigger: triggers[0] };
  }

  test("is left to finish", async () => {
    const { site, event, answer, attempt, trigger } = await underWay();
    await crier.stack.run(trigger);
    await crier.stack.run({ functionName: "channelsSweep" });
    await site.publish({ ...event.post, title: "Corrected" }, { type: "post.updated" });
    answer();
    await attempt;
    await site.publish(event.post);
    await finishDeploy();
    await expectDeliveredOnce(site, event, ["slack-webhook"]);
  });

  test("is an unknown outcome if its instance is stopped", async () => {
    const { site, event, answer } = await underWay();
    await crier.stack.functions.instances[BUILDS.indexOf(worker)].crash();
    answer();
    await crier.advance(20 * MINUTE);
    await finishDeploy();
    await site.publish(event.post);
    expect(arrivalsOf(event)).toEqual(["slack-webhook"]);
    expect(await site.results(event)).toEqual(["unknown"]);
  });
});
