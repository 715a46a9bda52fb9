import { globSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { Hono } from "hono";
import type { JsonObject } from "../../functions/src/platform/json.ts";
import {
  type Fault,
  isProvider,
  type Memory,
  type SandboxHost,
  type SandboxProvider,
  type SandboxRequest,
  type World,
} from "./host.ts";
import { Inbox } from "./inbox.ts";
import { pictureIn } from "./media.ts";
import { videoIn } from "./video.ts";

/** Every stand-in, with no socket in front of it. */
export interface StandIns {
  providers: SandboxProvider[];
  inbox: Inbox;
  /** The latest requests, refused ones too. */
  requests: SandboxRequest[];
  faults: Fault[];
  fetchPicture: World["fetchPicture"];
  /** Makes every provider forget all that it has received. */
  clear(): void;
  /** Notes a request, and returns the fault that it is to meet. */
  receive(request: SandboxRequest): Fault | undefined;
  answer(request: SandboxRequest): Promise<Response>;
  /** For a mail server. */
  mailWorld: World;
}

export interface StandInOptions {
  memory<T>(name: string): Memory<T>;
  now(): number;
  /** The time that a message gets when it is shown. */
  arrival(): number;
  /** Providers fetch from there the pictures that Crier serves. */
  crier: { baseUrl: string; fetch(url: string): Promise<Response> };
}

const PLACES = ["emulator/sandbox/hosts/*", "functions/src/channels/integrations/*/*.stand-in"];
const MAX_KEPT_REQUESTS = 5000;
const NO_ROUTE = "x-no-route";

/** By the name of each file, which is also that of its memory. Shared hosts come first. */
export async function loadHosts(): Promise<Map<string, SandboxHost>> {
  const root = join(import.meta.dirname, "../..");
  // TypeScript in a checkout, and JavaScript in the package.
  const extension = extname(import.meta.filename);
  const files = PLACES.flatMap((place) => globSync(place + extension, { cwd: root }).sort());
  const load = async (file: string): Promise<[string, SandboxHost]> => [
    basename(file).replace(/\..*/, ""),
    (await import(pathToFileURL(join(root, file)).href)).default,
  ];
  return new Map(await Promise.all(files.map(load)));
}

export async function createStandIns({
  memory,
  now,
  arrival,
  crier,
}: StandInOptions): Promise<StandIns> {
  const inbox = new Inbox(memory("inbox"));
  const states: Memory<JsonObject>[] = [];
  const stateOf = (name: string): Memory<JsonObject> => {
    const state = memory<JsonObject>(`sandbox-${name}`);
    states.push(state);
    return state;
  };
  const worldOf = (name: string, integrationId: string): World => ({
    now,
    state: stateOf(name),
    show: (message) => inbox.add({ mentions: [], ...message, integrationId, at: arrival() }),
    fetchPicture,
    fetchVideo,
    edit: (message, { mentions = [], ...changes }) =>
      inbox.replace({
        ...message,
        ...changes,
        mentions: [...message.mentions, ...mentions],
        editedAt: now(),
      }),
    remove: (message) => void inbox.replace({ ...message, removedAt: now() }),
    shown: () => inbox.shownOn(integrationId),
  });
  const standIns = [...(await loadHosts())].map(([name, host]) => {
    const world = worldOf(name, isProvider(host) ? host.integrationId : name);
    return { host, world, app: appOf(host, world) };
  });
  const requests: SandboxRequest[] = [];
  const faults: Fault[] = [];

  function receive(request: SandboxRequest): Fault | undefined {
    if (requests.push(request) > MAX_KEPT_REQUESTS) requests.shift();
    const fault = faults.find(({ when, times = 1 }) => times > 0 && when(request));
    if (fault) fault.times = (fault.times ?? 1) - 1;
    return fault;
  }

  async function ask(url: URL, init: RequestInit = {}): Promise<Response> {
    for (const { app } of standIns.filter(({ host }) => host.hosts.test(url.hostname))) {
      const response = await app.fetch(new Request(url, init));
      if (!response.headers.has(NO_ROUTE)) return response;
    }
    return new Response(`The sandbox has nothing at ${url.host}${url.pathname}.`, { status: 404 });
  }

  function answer({ method, url, headers, body }: SandboxRequest): Promise<Response> {
    return ask(url, { method, headers, body: body.length > 0 ? body : undefined });
  }

  async function fetchPicture(address: string): ReturnType<World["fetchPicture"]> {
    const url = URL.parse(address);
    const isOwn = url?.href.startsWith(`${crier.baseUrl}/channelsMedia/`);
    const reply = url && (await (isOwn ? crier.fetch(url.href) : ask(url)).catch(() => undefined));
    return reply?.ok ? pictureIn(Buffer.from(await reply.bytes())) : undefined;
  }

  async function fetchVideo(address: string): ReturnType<World["fetchVideo"]> {
    const url = URL.parse(address);
    const reply = url && (await ask(url));
    return reply?.ok ? videoIn(Buffer.from(await reply.arrayBuffer())) : undefined;
  }

  const clear = (): void => {
    for (const kept of [inbox, ...states]) kept.clear();
    for (const standIn of standIns) standIn.app = appOf(standIn.host, standIn.world);
    requests.length = 0;
  };
  const providers = standIns.map(({ host }) => host).filter(isProvider);
  const mailWorld = worldOf("smtp", "email");
  return { providers, inbox, requests, faults, fetchPicture, clear, receive, answer, mailWorld };
}

function appOf(host: SandboxHost, world: World): Hono {
  const app = new Hono().notFound((c) => c.body(null, 404, { [NO_ROUTE]: "1" }));
  host.routes(app, world);
  return app;
}
