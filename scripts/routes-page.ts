import { BOUNDS, MAX_MCP_BATCH, REQUEST_BOUND } from "../functions/src/api/bounds.ts";
import { TOOLS } from "../functions/src/api/mcp/tools.ts";
import { type AnyRoute, ROUTES_BY_TOPIC } from "../functions/src/api/routes/all.ts";
import { MAX_HTML_DEPTH, MAX_HTML_LENGTH } from "../functions/src/channels/content/html/runs.ts";
import { MAX_VALUE_SIZE } from "../functions/src/channels/content/template/liquid-steps.ts";
import {
  MAX_WAIT_MS,
  RENDER_BUDGET_MS,
} from "../functions/src/channels/content/template/rendering.ts";
import { MAX_TEMPLATE_LENGTH } from "../functions/src/channels/content/template/template.ts";
import { MAX_MAPPED_BYTES } from "../functions/src/channels/toolkit/mapping.ts";
import { MAX_TEXT_LENGTH } from "../functions/src/platform/tidy.ts";
import { SECOND } from "../functions/src/platform/time.ts";
import { generatedPage, table } from "./markdown.ts";

const figure = (number: number): string => number.toLocaleString("en");

const INTRO = `Every path is below \`{baseUrl}/channelsApi\`. \`GET /v1/openapi.json\`, which needs no key, describes each call's fields,
and has its limit in \`x-bound\`. An admin [key](api.md#keys) works wherever an editor key does, and a viewer key on each such \`GET\`.`;

const LIMITS = `## Limits

All sites share the same functions, so every call is limited. Input that is over a limit gets a 4xx reply that names it.

${REQUEST_BOUND} A text may have ${figure(MAX_TEXT_LENGTH)} characters, unless its schema gives
another length. A post that is too long is shortened: Crier reads ${figure(MAX_HTML_LENGTH)} characters of its HTML, and stops early if
tags are nested ${MAX_HTML_DEPTH} deep. An MCP batch may have ${MAX_MCP_BATCH} messages.

A template may have ${figure(MAX_TEMPLATE_LENGTH)} characters, and make a text or list of ${figure(MAX_VALUE_SIZE)}. A message's templates have ${RENDER_BUDGET_MS} ms of processor
time together, and its mapped fields may have ${figure(MAX_MAPPED_BYTES)} bytes. A slow template waits only behind those of its own site,
for at most ${MAX_WAIT_MS / SECOND} s.`;

/** Every route with its key and its limit, and the MCP tools that call them. */
export function routesPage(): string {
  const topics = Object.entries(ROUTES_BY_TOPIC).map(
    ([topic, routes]) =>
      `## ${topic}\n\n${table(["Route", "Key", "Does", "Limit"], routes.map(rowOf))}`,
  );
  const tools = Object.entries(TOOLS).map(([name, { route }]) => [`\`${name}\``, `\`${route}\``]);
  return generatedPage("Routes and limits", "the routes themselves", [
    INTRO,
    LIMITS,
    ...topics,
    `## MCP tools\n\n${table(["Tool", "Calls"], tools)}`,
  ]);
}

function rowOf({ id, signature, access, summary }: AnyRoute): string[] {
  // A bound such as "One site." tells a reader nothing that the route does not.
  const bound = BOUNDS[id]?.replace(/^One \w+\.( |$)/, "") ?? "";
  return [`\`${signature}\``, access, summary, bound];
}
