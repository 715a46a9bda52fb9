import { CrierApiError } from "../../client/index.ts";
import { messageOf } from "../../functions/src/platform/errors.ts";
import type { Instance, Probe } from "../survey.ts";
import { type Check, failed, passed, skipped } from "./check.ts";
import { GoogleCommands } from "./google.ts";

/** Cloud Scheduler calls the sweep once a minute, so a shorter silence proves nothing. */
export const SWEEP_WAIT_SECONDS = 90;

/** Why a probe could not be started or read. Firestore is blamed only when Firestore said so. */
export function diagnoseProbe(api: Instance, error: unknown): Check {
  const google = new GoogleCommands(api);
  const detail = messageOf(error);
  if (!(error instanceof CrierApiError) || error.problem.code !== "firestore_failed")
    return failed(
      "functions",
      `channelsApi failed while it was running a probe. ${detail}`,
      google.logsOf("channelsApi"),
    );
  if (/has not been used|is disabled/.test(detail))
    return failed("Firestore", detail, google.gcloud("services enable firestore.googleapis.com"));
  if (detail.includes("PERMISSION_DENIED"))
    return failed("Firestore", detail, google.grant("datastore.user"));
  if (detail.includes("NOT_FOUND"))
    return failed("Firestore", `There is no database. ${detail}`, google.deploy());
  return failed(
    "Firestore",
    detail,
    "See whether Google reports an outage, and check again.",
    google.logsOf("channelsApi"),
  );
}

export function checkTrigger(api: Instance, probe: Probe, seconds: number): Check {
  if (probe.trigger) return passed("trigger", "A new event calls channelsDispatch.");
  const google = new GoogleCommands(api, probe.serviceAccount);
  return failed(
    "trigger",
    `A new event did not reach channelsDispatch in ${seconds} s. Posts wait for the sweep, and go out late.`,
    "A new trigger can take some minutes to start. If it is older:",
    google.grant("eventarc.eventReceiver"),
    google.allowCalling("channelsDispatch"),
    google.deploy(),
    google.logsOf("channelsDispatch"),
  );
}

export function checkQueue(api: Instance, probe: Probe, seconds: number): Check {
  if (probe.queue) return passed("queue", "A task reaches channelsDeliver.");
  const google = new GoogleCommands(api, probe.serviceAccount);
  if (probe.queueRefusal) {
    return failed(
      "queue",
      `Cloud Tasks refused a task, so nothing is retried, delayed or replayed: ${probe.queueRefusal}`,
      google.grant("cloudtasks.enqueuer"),
      google.allowActingAsItself(),
      google.gcloud("services enable cloudtasks.googleapis.com"),
      google.deploy(),
    );
  }
  return failed(
    "queue",
    `A task did not reach channelsDeliver in ${seconds} s, so nothing is retried, delayed or replayed.`,
    google.allowCalling("channelsDeliver"),
    google.inRegion("tasks queues resume channelsDeliver"),
    google.logsOf("channelsDeliver"),
  );
}

export function checkSweep(api: Instance, probe: Probe, seconds: number): Check {
  if (probe.sweep) return passed("sweep", "It finds overdue work.");
  if (!probe.queue) return skipped("sweep", "It works through the queue. Fix that first.");
  const google = new GoogleCommands(api, probe.serviceAccount);
  const caution =
    seconds < SWEEP_WAIT_SECONDS ? " It runs once a minute, so try a longer --timeout too." : "";
  return failed(
    "sweep",
    `Overdue work was not found in ${seconds} s, so a lost trigger or task stays lost.${caution}`,
    google.resumeSweep(),
    google.allowCalling("channelsSweep"),
    google.deploy(),
    google.logsOf("channelsSweep"),
  );
}
