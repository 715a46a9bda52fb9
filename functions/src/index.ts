// Every function loads this file, so each imports its own code only when it is first called.

import { onDocumentCreated } from "firebase-functions/firestore";
import { onSchedule } from "firebase-functions/scheduler";
import { onTaskDispatched } from "firebase-functions/tasks";
import { httpsFunction } from "./api/https-function.ts";
import { PROBE_SITE } from "./doctor/probe-site.ts";
import { outsideDomain } from "./platform/domain.ts";
import { FUNCTION_OPTIONS, QUEUE_OPTIONS, WORKER_OPTIONS } from "./platform/function-options.ts";

export const channelsPostEvent = httpsFunction(() => import("./api/functions/post-event.ts"));

export const channelsSaveWebhookConnection = httpsFunction(
  () => import("./api/functions/save-webhook.ts"),
);

export const channelsOAuthInit = httpsFunction(() => import("./api/functions/oauth-init.ts"));

export const channelsOAuthCallback = httpsFunction(
  () => import("./api/functions/oauth-callback.ts"),
);

export const channelsApi = httpsFunction(() => import("./api/functions/rest.ts"));

export const channelsMcp = httpsFunction(() => import("./api/functions/mcp.ts"));

export const channelsMedia = httpsFunction(() => import("./api/functions/media.ts"));

export const channelsDispatch = onDocumentCreated(
  { ...WORKER_OPTIONS, document: "sites/{siteId}/events/{eventKey}", retry: true },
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
  { ...WORKER_OPTIONS, ...QUEUE_OPTIONS },
  ({ data }) => outsideDomain(async () => (await import("./task.ts")).runTask(data)),
);

export const channelsSweep = onSchedule(
  { ...FUNCTION_OPTIONS, schedule: "every 1 minutes", maxInstances: 1 },
  () => outsideDomain(async () => (await import("./channels/dispatch/sweep.ts")).sweep()),
);
