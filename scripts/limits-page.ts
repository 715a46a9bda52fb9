import { BOUNDS, MAX_MCP_BATCH, REQUEST_BOUND } from "../functions/src/api/bounds.ts";
import { ROUTES } from "../functions/src/api/routes/all.ts";
import { MAX_VALUE_SIZE } from "../functions/src/channels/content/liquid-steps.ts";
import { MAX_WAIT_MS, RENDER_BUDGET_MS } from "../functions/src/channels/content/rendering.ts";
import { MAX_HTML_DEPTH, MAX_HTML_LENGTH } from "../functions/src/channels/content/runs.ts";
import { MAX_TEMPLATE_LENGTH } from "../functions/src/channels/content/template.ts";
import { MAX_MAPPED_LENGTH } from "../functions/src/channels/toolkit/mapping.ts";
import { MAX_TEXT_LENGTH } from "../functions/src/platform/tidy.ts";
import { SECOND } from "../functions/src/platform/time.ts";
import { table } from "./markdown.ts";

const figure = (number: number): string => number.toLocaleString("en");

export function limitsPage(): string {
  const rows = ROUTES.map(({ signature, id }) => [`\`${signature}\``, BOUNDS[id] ?? ""]);
  return `# Limits

<!-- Written by \`npm run docs\` from the code's own limits. -->

Sites share the same functions, so every call has a bound on its work. Input that passes a limit gets a
4xx reply whose \`detail\` names the limit.

## Requests

${REQUEST_BOUND} An MCP batch may have
${MAX_MCP_BATCH} messages. A text may have ${figure(MAX_TEXT_LENGTH)} characters, unless the OpenAPI document or a channel's
\`configSchema\` gives its field another length.

A post's own text is cut and not refused. Crier reads the first ${figure(MAX_HTML_LENGTH)} characters of its HTML, and stops
where tags are nested ${MAX_HTML_DEPTH} deep. [The API](api.md#events) says how much of each field is kept.

## Templates and mappings

${table(
  ["What", "Limit"],
  [
    ["One template", `${figure(MAX_TEMPLATE_LENGTH)} characters`],
    [
      "All of a message's templates together, those of its mapping included",
      `${RENDER_BUDGET_MS} ms of processor time`,
    ],
    ["Any text or list that a template makes", `${figure(MAX_VALUE_SIZE)} characters or items`],
    ["A message's mapped fields together", `${figure(MAX_MAPPED_LENGTH)} characters`],
  ],
)}

Templates are tried on a sample post when they are saved, and refused if they pass a limit. If one passes a
limit only on a real post, the post goes in the built-in wording with a warning. If a mapping does, the
delivery fails with \`mapping_failed\`, and can be replayed once the mapping is corrected.

Templates run a few milliseconds at a time, and sites take turns. A slow template therefore waits only
behind its own site's other slow ones. After ${MAX_WAIT_MS / SECOND} s of waiting it counts as having passed a limit.

## Routes

The OpenAPI document has the same text in each operation's \`x-bound\`.

${table(["Route", "The most that one call works on"], rows)}
`;
}
