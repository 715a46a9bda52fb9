import { WebStandardStreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js";
import { ErrorCode } from "@modelcontextprotocol/sdk/types.js";
import { CrierError, invalidField } from "../../platform/errors.ts";
import { parseBody } from "../body.ts";
import { MAX_MCP_BATCH } from "../bounds.ts";
import { authorize, identify } from "../caller.ts";
import { mcpServer } from "../mcp/server.ts";
import type { Endpoint } from "../route.ts";

/** Streamable HTTP without sessions, since the next request may reach another instance. */
export const routes: Endpoint[] = [
  {
    signature: "POST /",
    async respond(request) {
      const caller = await identify(request);
      // Each tool checks again, as its route.
      authorize(caller, "editor", true);
      const parsedBody = await messagesOf(request).catch(refusalOf);
      if (parsedBody instanceof Response) return parsedBody;
      const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
      await mcpServer(caller).connect(transport);
      return transport.handleRequest(request, { parsedBody });
    },
  },
];

async function messagesOf(request: Request): Promise<unknown> {
  const body = parseBody(await request.bytes());
  if (Array.isArray(body) && body.length > MAX_MCP_BATCH)
    throw invalidField("body", `is a batch of more than ${MAX_MCP_BATCH} messages. Split it.`);
  return body;
}

/** An MCP client expects JSON-RPC's own form of error for a body that cannot be used. */
function refusalOf(error: unknown): Response {
  if (!(error instanceof CrierError)) throw error;
  const { status, message } = error;
  const code = error.code === "malformed_json" ? ErrorCode.ParseError : ErrorCode.InvalidRequest;
  return Response.json({ jsonrpc: "2.0", id: null, error: { code, message } }, { status });
}
