import { z } from "zod";
import { isRecord } from "../platform/json.ts";
import { VERSION } from "../platform/version.ts";
import { BOUNDS, REQUEST_BOUND } from "./bounds.ts";
import { PROBLEM_TYPE, Problem } from "./problem.ts";
import type { Route } from "./route.ts";
import { ROUTES_BY_TOPIC } from "./routes/all.ts";

type JsonSchema = z.core.JSONSchema.JSONSchema;
type ToJson = (schema: z.ZodType, io: "input" | "output") => JsonSchema;

const TOPICS: Record<keyof typeof ROUTES_BY_TOPIC, string> = {
  Sites: "Sites, their keys and their audit log.",
  Console: "The state of all sites, signing in, connect links and the plugin's zip.",
  Connections: "The catalogue, and a site's connections to its channels.",
  Events: "What a site reports, and what came of it.",
  Sources: "Feeds and Ghost, for a site that has no plugin to report its posts.",
  Log: "Deliveries and their attempts.",
  Deliveries: "Replay, cancel, approve and release.",
  Posts: "The archive: every public post that Crier knows.",
  Shares: "Where posts are live, planned shares, and removal.",
  Setups: "Sites as a file describes them, for `crier apply`.",
  Apps: "Third-party apps and their review.",
  Backups: "What `crier backup` and `crier restore` call, with the operator key.",
  Operations: "Checking a deployment, and changing its encryption key.",
};

const KEYS = {
  operator: "Needs the operator key.",
  admin: "Needs the site's admin key.",
  editor: "Takes the site's editor or admin key.",
  "admin or operator": "Takes the site's admin key or the operator key.",
  "any key": "Takes any key.",
};

/** OpenAPI 3.1, from the same schemas that parse each request and shape each reply. */
export function openApiDocument(baseUrl: string): object {
  const schemas: Record<string, unknown> = {};
  const toJson: ToJson = (schema, io) => {
    const text = JSON.stringify(z.toJSONSchema(schema, { io }));
    const {
      $schema: _,
      $defs,
      ...json
    } = JSON.parse(text.replaceAll("#/$defs/", "#/components/schemas/"));
    if (isRecord($defs)) Object.assign(schemas, $defs);
    return json;
  };

  const paths: Record<string, Record<string, object>> = {};
  for (const [topic, routes] of Object.entries(ROUTES_BY_TOPIC)) {
    for (const route of routes) {
      const [method = "", path = ""] = route.signature.replace(/:(\w+)/g, "{$1}").split(" ");
      paths[path] = {
        ...paths[path],
        [method.toLowerCase()]: { tags: [topic], ...operationOf(route, toJson) },
      };
    }
  }
  const problem = {
    description: "A refusal, with its cause and remedy.",
    content: { [PROBLEM_TYPE]: { schema: toJson(Problem, "output") } },
  };
  return {
    openapi: "3.1.0",
    info: {
      title: "Crier",
      version: VERSION,
      description: `Turns one WordPress publish into the right message on every connected channel. ${REQUEST_BOUND}`,
      license: { name: "MIT", identifier: "MIT" },
    },
    servers: [{ url: `${baseUrl}/channelsApi` }],
    security: [{ key: [] }],
    tags: Object.entries(TOPICS).map(([name, description]) => ({ name, description })),
    paths,
    components: {
      schemas,
      responses: { Problem: problem },
      securitySchemes: { key: { type: "http", scheme: "bearer" } },
    },
  };
}

function operationOf(route: Route, toJson: ToJson): object {
  const input = route.input && toJson(route.input, "input");
  const isQuery = route.signature.startsWith("GET");
  const inPath = [...route.signature.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const inQuery = Object.entries((isQuery && input?.properties) || {}).map(([name, schema]) => ({
    name,
    in: "query",
    schema,
  }));
  const body = input &&
    !isQuery && {
      required: Boolean(input.required?.length),
      content: { "application/json": { schema: input } },
    };
  return {
    operationId: route.id,
    summary: route.summary,
    description: `${KEYS[route.access]} ${BOUNDS[route.id]}`,
    "x-bound": BOUNDS[route.id],
    parameters: [...inPath, ...inQuery],
    requestBody: body || undefined,
    responses: { ...successOf(route, toJson), "4XX": { $ref: "#/components/responses/Problem" } },
  };
}

function successOf({ output, files, status }: Route, toJson: ToJson): object {
  if (!output) return { 204: { description: "Done." } };
  const content = files
    ? Object.fromEntries(files.map((type) => [type, {}]))
    : { "application/json": { schema: toJson(output, "output") } };
  return { [status ?? 200]: { description: "Done.", content } };
}
