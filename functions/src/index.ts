// Every function loads this file, so each imports its own code only when it is first called.

import { onDocumentCreated } from "firebase-functions/firestore";
import { onSchedule } from "firebase-functions/scheduler";
import { onTaskDispatched } from "firebase-functions/tasks";
import { httpsFunction } from "./api/https-function.ts";
import { outsideDomain } from "./platform/domain.ts";
import { functionOptions, QUEUE_OPTIONS, workerOptions } from "./platform/function-options.ts";
import { PROBE_SITE } from "./platform/probe-site.ts";

export const channelsPostEvent = httpsFunction(
  "channelsPostEvent",
  () => import("./api/functions/post-event.ts"),
);

export const channelsSaveWebhookConnection = httpsFunction(
  "channelsSaveWebhookConnection",
  () => import("./api/functions/save-webhook.ts"),
);

export const channelsOAuthInit = httpsFunction(
  "channelsOAuthInit",
  () => import("./api/functions/oauth-init.ts"),
);

export const channelsOAuthCallback = httpsFunction(
  "channelsOAuthCallback",
  () => import("./api/functions/oauth-callback.ts"),
);

export const channelsApi = httpsFunction("channelsApi", () => import("./api/functions/rest.ts"));

export const channelsMcp = httpsFunction("channelsMcp", () => import("./api/functions/mcp.ts"));

export const channelsMedia = httpsFunction(
  "channelsMedia",
  () => import("./api/functions/media.ts"),
);

export const channelsDispatch = onDocumentCreated(
  {
    ...workerOptions("channelsDispatch"),
    document: "sites/{siteId}/events/{eventKey}",
    retry: true,
  },
  async ({ params: { siteId }, data }) => {
    if (data && siteId === PROBE_SITE)
      return (await import("./doctor/probe.ts")).answerProbe(data.get("id"), "trigger");
    const { dispatchEvent } = await import("./channels/dispatch/dispatch-event.ts");
    if (data)
      await outsideDomain(() =>
        dispatchEvent({ siteId, eventId: data.get("id"), postId: data.get("postId") }),
      );
  },
);

export const channelsDeliver = onTaskDispatched(
  { ...workerOptions("channelsDeliver"), ...QUEUE_OPTIONS },
  ({ data }) => outsideDomain(async () => (await import("./task.ts")).runTask(data)),
);

export const channelsSweep = onSchedule(
  { ...functionOptions("channelsSweep"), schedule: "every 1 minutes" },
  () => outsideDomain(async () => (await import("./channels/dispatch/sweep.ts")).sweep()),
);
