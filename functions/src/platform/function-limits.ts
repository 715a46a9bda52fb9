/**
 * The most instances that each function may have, each with one CPU. Together they fit the 20 CPUs
 * that Cloud Run may allow a new project in a region. The setting `CRIER_SCALE` multiplies them.
 */
const MAX_INSTANCES = {
  channelsApi: 2,
  channelsPostEvent: 2,
  channelsSaveWebhookConnection: 1,
  channelsOAuthInit: 1,
  channelsOAuthCallback: 1,
  channelsMcp: 1,
  channelsMedia: 2,
  channelsDispatch: 4,
  channelsDeliver: 4,
  channelsSweep: 1,
};

export type FunctionName = keyof typeof MAX_INSTANCES;
export const FUNCTION_NAMES = Object.keys(MAX_INSTANCES) as FunctionName[];

export function maxInstancesOf(name: FunctionName, scale: number): number {
  // One sweep runs at a time, however large the deployment.
  return MAX_INSTANCES[name] * (name === "channelsSweep" ? 1 : scale);
}
