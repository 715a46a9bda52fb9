// Judges what the sandbox receives and answers by the providers' own API descriptions.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

const FOLDER = process.env.PROVIDER_SPECS ?? "";
export const hasSpecs = existsSync(FOLDER);

const FILES = {
  "discord.com": ["discord"],
  "api.x.com": ["x"],
  "api.resend.com": ["resend"],
  "graph.facebook.com": ["whatsapp"],
  "api.pinterest.com": ["pinterest"],
  "api.line.me": ["line"],
  "api.buttondown.com": ["buttondown"],
  "listmonk.example.net": ["listmonk"],
  "forum.example.net": ["discourse"],
  "services.leadconnectorhq.com": [
    "gohighlevel-contacts",
    "gohighlevel-opportunities",
    "gohighlevel-oauth",
  ],
};
const TELEGRAM = "api.telegram.org";

/** Calls that the cut-down descriptions leave out. Any other that they lack is a fault. */
const UNDESCRIBED = [
  /^POST api\.x\.com\/2\/oauth2\//,
  // Albums and video.
  /^POST api\.x\.com\/2\/media\/upload\/(initialize|\d+\/(append|finalize))$/,
  /^POST api\.telegram\.org\/.*\/send(MediaGroup|Video)$/,
  /^\w+ graph\.facebook\.com\/v27\.0\/(11\d+\/videos|12\d+)$/,
  /^GET services\.leadconnectorhq\.com\/locations\//,
  // A workflow's inbound webhook, which is the webhook channel's.
  /^\w+ services\.leadconnectorhq\.com\/hooks\//,
  // Discourse's own routes and serializer have it.
  /^GET forum-\w+\.example\.net\/posts\/\w+\/pending\.json$/,
  // Signing in, and containers, are no part of the four nodes that Meta's list covers.
  /^GET graph\.facebook\.com\/v27\.0\/(oauth\/|me\b|debug_token|179\d+$)/,
];

/** Where a description is wrong or behind, and why we go against it. */
const OVERRULED = [
  // The description has only the new name, post.fields. X's guides and its clients use this one.
  /api\.x\.com.*: takes no tweet\.fields$/,
  // The schema demands an id, and the provider's own notes on the field take an id or a key.
  /contacts\/\S+: body\/customFields\/\d+(\/field_value)? must /,
  // The generator made a list of lists of these. GoHighLevel's own client reads a list of stages.
  /opportunities\/pipelines: answer\/pipelines\/\d+\/stages\/\d+ must be array$/,
  // Pinterest puts these in subtypes that only a discriminator leads to.
  /v5\/oauth\/token: takes no (code|redirect_uri|refresh_token)$/,
  // The description is of today's apps, which get a lasting refresh token unasked.
  /v5\/oauth\/token: takes no continuous_refresh$/,
  // The description nests it under `topic`, where the server does not read it.
  /forum-.*\/t\/-\/\d+\.json: takes no title$/,
  // listmonk's request has lost its body to an indentation slip. Its server and its guide take one.
  /api\/campaigns(\/\d+)?: takes no body$/,
  // The sandbox gives the few fields that Crier reads, of some sixty. Their types are still checked.
  /forum-.*: answer\S* must have required property/,
  // The description leaves out the answer for a topic that awaits moderation.
  /forum-.*posts\.json: answer must NOT have additional properties$/,
  // Meta's list leaves out every upload. Its guide to Page photos names this part.
  /\/photos: takes no source$/,
];

/** Each forum of the sandbox has a host of its own. */
const filesFor = (hostname) => FILES[hostname.replace(/^forum-\w+/, "forum")];

function isDescribed(hostname) {
  return filesFor(hostname) !== undefined || hostname === TELEGRAM;
}

/** Most schemas check only a few values, so compiling them is the cost. */
const QUICK_TO_COMPILE = { inlineRefs: false, code: { optimize: false } };
const ajv = addFormats(
  new Ajv2020({ strict: false, allErrors: true, logger: false, ...QUICK_TO_COMPILE }),
);
const loaded = new Map();

function specOf(name) {
  if (!loaded.has(name)) {
    const spec = JSON.parse(readFileSync(join(FOLDER, `${name}.json`), "utf8"), asJsonSchema);
    if (spec.paths) ajv.addSchema({ paths: spec.paths, components: spec.components }, name);
    loaded.set(name, spec);
  }
  return loaded.get(name);
}

/** OpenAPI 3.0 has a word of its own for null, and Ajv reads no discriminator that has a mapping. */
function asJsonSchema(key, value) {
  if (key === "discriminator") return undefined;
  if (typeof value?.nullable !== "boolean") return value;
  const { nullable, ...schema } = value;
  return nullable ? { anyOf: [schema, { type: "null" }] } : schema;
}

/** How an exchange departs from its provider's description. Empty if it fits, or if there is none. */
export async function departuresOf(request) {
  const { method, url, headers } = request;
  // A test may act at a provider in the owner's place.
  if (headers.get("user-agent") === "node") return [];
  const call = `${method} ${url.host}${url.pathname}`;
  if (!hasSpecs || !isDescribed(url.hostname) || UNDESCRIBED.some((each) => each.test(call)))
    return [];
  const judge = url.hostname === TELEGRAM ? byTelegram : metaNodeOf(url) ? byMeta : byOpenApi;
  const found = await judge(request);
  return found
    .map((departure) => `${call}: ${departure}`)
    .filter((departure) => !OVERRULED.some((pattern) => pattern.test(departure)));
}

function byTelegram({ url, body }) {
  const parameters = specOf("telegram").methods[url.pathname.split("/").at(-1)];
  if (!parameters) return ["is no method"];
  const sent = JSON.parse(body.toString());
  const typeOf = (value) =>
    Number.isInteger(value) ? "Integer" : { string: "String", boolean: "Boolean" }[typeof value];
  const fits = (value, types) =>
    typeOf(value)
      ? types.includes(typeOf(value))
      : types.some((type) => !/^(Integer|String|Boolean)$/.test(type));
  return [
    ...parameters
      .filter(({ name, required }) => required && !(name in sent))
      .map(({ name }) => `lacks ${name}`),
    ...Object.entries(sent)
      .filter(
        ([name, value]) => !fits(value, parameters.find((each) => each.name === name)?.types ?? []),
      )
      .map(([name]) => `takes no such ${name}`),
  ];
}

/** The sandbox's ids show what they stand for. WhatsApp, on the same host, has a description of its own. */
function metaNodeOf({ hostname, pathname }) {
  const kinds = {
    Page: /^11\d+$/,
    PagePost: /^11\d+_\d+$/,
    IGUser: /^178\d+$/,
    IGMedia: /^180\d+$/,
  };
  const id = hostname === "graph.facebook.com" ? pathname.split("/")[2] : "";
  return Object.keys(kinds).find((node) => kinds[node].test(id));
}

async function byMeta({ method, url, headers, body }) {
  const [meta, node, edge] = [specOf("meta"), metaNodeOf(url), url.pathname.split("/")[3]];
  const api = meta[node].apis.find(
    (each) => each.method === method && (each.endpoint ?? undefined) === edge,
  );
  // Any node can be read, though the list was cut to its edges.
  if (!api && (edge || method !== "GET")) return ["is not described"];
  const { fields = "", ...sent } = {
    ...Object.fromEntries(url.searchParams),
    ...(body.length > 0 && (await parse(body, headers.get("content-type")))),
  };
  const params = [...(api?.params ?? []).map(({ name }) => name), "appsecret_proof", "limit"];
  const known = meta[edge ? api.return : node]?.fields;
  return [
    ...Object.keys(sent)
      .filter((name) => !params.includes(name))
      .map((name) => `takes no ${name}`),
    ...(api?.params ?? [])
      .filter(({ name, required }) => required && !(name in sent))
      .map(({ name }) => `lacks ${name}`),
    ...fields
      // An edge can be asked for as a field.
      .replace(/(\w+)(\.\w+\(\w+\))+/g, (all, name) =>
        meta[node].apis.some(({ endpoint }) => endpoint === name) ? "" : all,
      )
      .split(",")
      .filter((name) => name && known && !known.includes(name))
      .map((name) => `has no field ${name}`),
  ];
}

async function byOpenApi({ method, url, headers, body, answer }) {
  const operation = filesFor(url.hostname)
    .map((name) => operationIn(name, method, url))
    .find(Boolean);
  if (!operation) return ["is not described"];
  const { name, place, inPath } = operation;
  const resolve = (path) => {
    const node = path.reduce((parent, key) => parent?.[key], specOf(name));
    return node?.$ref ? resolve(node.$ref.split("/").slice(1)) : { node, path };
  };
  const check = (what, path, value) => {
    const pointer = path
      .map((key) => encodeURIComponent(String(key).replaceAll("/", "~1")))
      .join("/");
    const validate = ajv.getSchema(`${name}#/${pointer}`);
    const errors = validate(value) ? [] : validate.errors;
    return errors.map(({ instancePath, message }) => `${what}${instancePath} ${message}`);
  };
  const departures = [];

  const parameters = [place.slice(0, -1), place].flatMap((owner) =>
    (resolve([...owner, "parameters"]).node ?? []).map((_, index) =>
      resolve([...owner, "parameters", index]),
    ),
  );
  for (const { node, path } of parameters) {
    const text = {
      path: inPath[node.name],
      query: url.searchParams.get(node.name),
      header: headers.get(node.name),
    }[node.in];
    if (text == null) {
      if (node.required) departures.push(`lacks ${node.name}`);
      continue;
    }
    const tries = readingsOf(text).map((value) => check(node.name, [...path, "schema"], value));
    if (tries.every(({ length }) => length > 0)) departures.push(...tries[0]);
  }
  for (const key of url.searchParams.keys())
    if (!parameters.some(({ node }) => node.name === key)) departures.push(`takes no ${key}`);

  if (body.length > 0) {
    const type = headers.get("content-type").split(";")[0];
    const { node, path } = resolve([
      ...resolve([...place, "requestBody"]).path,
      "content",
      type,
      "schema",
    ]);
    const sent = await parse(body, headers.get("content-type"));
    if (!node) return [...departures, `takes no ${type}`];
    // A description rarely forbids other fields, though its provider may.
    const unknown = node.properties
      ? Object.keys(sent).filter((key) => !(key in node.properties))
      : [];
    departures.push(...check("body", path, sent), ...unknown.map((key) => `takes no ${key}`));
  }

  if (answer?.status < 300) {
    const { node, path } = resolve([...place, "responses", answer.status]);
    if (!node) departures.push(`never answers ${answer.status}`);
    else if (node.content?.["application/json"]?.schema)
      departures.push(
        ...check(
          "answer",
          [...path, "content", "application/json", "schema"],
          JSON.parse(answer.body.toString()),
        ),
      );
  }
  return departures;
}

function operationIn(name, method, url) {
  const { servers, paths } = specOf(name);
  const base = servers[0].url.replace(/^\w+:\/\/[^/]+|\/$/g, "");
  // A fixed path goes before one with a variable in its place.
  const templates = Object.keys(paths).sort((a, b) => a.split("{").length - b.split("{").length);
  for (const template of templates) {
    const values = new RegExp(`^${base}${template.replace(/\{[^}]+\}/g, "([^/]+)")}$`).exec(
      url.pathname,
    );
    if (!values || !paths[template][method.toLowerCase()]) continue;
    const names = template.match(/(?<=\{)[^}]+/g) ?? [];
    const inPath = Object.fromEntries(names.map((each, index) => [each, values[index + 1]]));
    return { name, place: ["paths", template, method.toLowerCase()], inPath };
  }
  return undefined;
}

/** A parameter is text, whatever its type. */
function readingsOf(text) {
  return [
    text,
    text.split(","),
    ...(/^(0|[1-9]\d*|true|false)$/.test(text) ? [JSON.parse(text)] : []),
  ];
}

async function parse(body, type) {
  const message = new Response(body, { headers: { "content-type": type } });
  if (type.includes("json")) return message.json();
  const fields = [...(await message.formData())];
  return Object.fromEntries(
    fields.map(([name, value]) => [name, typeof value === "string" ? value : "file"]),
  );
}
