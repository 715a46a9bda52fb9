// Changing, removing and measuring a post that is a node of the Graph.

import { z } from "zod";
import type { HttpReply } from "../../../platform/outbound/http.ts";
import type { PublishResult } from "../../contracts/Integration.ts";
import { ALREADY_GONE, DONE } from "../after.ts";
import type { ApiRequest, JsonApi } from "../json-api.ts";
import { bodyOf } from "../results.ts";
import { errorIn } from "./errors.ts";

const NO_SUCH_OBJECT = 33;
const Success = z.object({ success: z.literal(true) });
const Insights = z.object({
  data: z.array(z.object({ name: z.string(), values: z.array(z.object({ value: z.number() })) })),
});

const isUnknown = (reply: HttpReply): boolean => errorIn(reply)?.error_subcode === NO_SUCH_OBJECT;

/** Meta has one error for a post that is gone and for one that may not be changed, so it is read to tell which. */
export async function changeNode(
  api: JsonApi,
  id: string,
  request: ApiRequest,
): Promise<PublishResult> {
  const reply = await api.call(id, request);
  if (reply.json(Success)) return DONE;
  if (!isUnknown(reply)) return api.failureOf(reply);
  const node = await api.call(id, { query: { fields: "id" } });
  return isUnknown(node) ? ALREADY_GONE : api.failureOf(node.ok ? reply : node);
}

/** Undefined if the post is gone. */
export async function readNode<T extends z.ZodType>(
  api: JsonApi,
  schema: T,
  id: string,
  fields: string,
): Promise<z.output<T> | undefined> {
  const reply = await api.call(id, { query: { fields } });
  return isUnknown(reply) ? undefined : bodyOf(schema, reply, api.failureOf);
}

/** By name. Empty without the scope, which a person may decline and still post. */
export async function insightsOf(
  api: JsonApi,
  id: string,
  metrics: string[],
): Promise<Record<string, number | undefined>> {
  const reply = await api.call(`${id}/insights`, { query: { metric: metrics.join() } });
  const { data = [] } = reply.json(Insights) ?? {};
  return Object.fromEntries(data.map(({ name, values }) => [name, values[0]?.value]));
}
