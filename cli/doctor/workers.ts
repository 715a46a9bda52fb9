import type { Instance, Probe } from "../survey.ts";
import { type Check, failed, passed, skipped } from "./check.ts";
import { GoogleCommands } from "./google.ts";

/** Cloud Scheduler calls the sweep once a minute, so a shorter silence proves nothing. */
export const SWEEP_WAIT_SECONDS = 90;

export function checkFirestore(api: Instance, probe: Probe | undefined): Check {
  if (probe) return passed("Firestore", "The functions can write and read.");
  const google = new GoogleCommands(api);
  return failed(
    "Firestore",
    "The functions could not write and read a document.",
    google.logsOf("channelsApi"),
    google.grant("datastore.user"),
    `If there is no database: ${google.inRegion("firestore databases create")}`,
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
    google.deployFunction("channelsDispatch"),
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
      google.deployFunction("channelsDeliver"),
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
    google.deployFunction("channelsSweep"),
    google.logsOf("channelsSweep"),
  );
}
