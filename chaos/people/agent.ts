import { z } from "zod";
import { CrierApiError } from "../../client/index.ts";
import type { Deployment } from "../stage.ts";

/** Calls an MCP tool. It throws what the API's client would. */
export type Agent = (tool: string, input: object) => Promise<unknown>;

const Reply = z.object({
  result: z.object({
    content: z.tuple([z.object({ text: z.string() })]),
    isError: z.boolean().optional(),
  }),
});

export function createAgent({ baseUrl, fetch }: Deployment, key: string): Agent {
  const headers = {
    authorization: `Bearer ${key}`,
    accept: "application/json, text/event-stream",
    "content-type": "application/json",
  };
  return async (name, input) => {
    const call = {
      jsonrpc: "2.0",
      id: 1,
      method: "tools/call",
      params: { name, arguments: input },
    };
    const body = JSON.stringify(call);
    const reply = await fetch(`${baseUrl}/channelsMcp`, { method: "POST", headers, body });
    const { content, isError } = Reply.parse(await reply.json()).result;
    const answer = JSON.parse(content[0].text);
    if (isError) throw new CrierApiError(answer);
    return answer;
  };
}
