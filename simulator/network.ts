// The providers at a distance, with no socket. A request gets here only past the address guard.

import { AsyncLocalStorage } from "node:async_hooks";
import { Readable } from "node:stream";
import type { Departure } from "../chaos/judge/outbound.ts";
import type { Random } from "../chaos/random.ts";
import { emailParts } from "../emulator/sandbox/email.ts";
import type { SandboxRequest } from "../emulator/sandbox/host.ts";
import type { StandIns } from "../emulator/sandbox/stand-ins.ts";
import { OutboundError } from "../functions/src/platform/outbound/errors.ts";
import type {
  Conversation,
  Network,
  Received,
  SmtpReply,
} from "../functions/src/platform/outbound/network.ts";
import type { Clock } from "../functions/src/platform/runtime.ts";
import { resolve } from "./dns.ts";
import type { Timeline } from "./timeline.ts";

/** When the request that a stand-in is answering left Crier. The promises go by that moment. */
export const departure: AsyncLocalStorage<number> = new AsyncLocalStorage();

const MAX_TRAVEL_MS = 60;

export interface NetworkOptions {
  timeline: Timeline;
  /** The caller's. It stops when the caller dies, but a request that has left still arrives. */
  clock: Clock;
  standIns: StandIns;
  random: Random;
  onDeparture(departure: Departure): void;
  onAnswer(request: SandboxRequest, outcome: string): void;
}

export function simulatedNetwork({
  timeline,
  clock,
  standIns,
  random,
  onDeparture,
  onAnswer,
}: NetworkOptions): Network {
  const travel = (): number => 1 + random.below(MAX_TRAVEL_MS);

  async function connect(endsAt: number): Promise<void> {
    await clock.sleep(travel());
    if (clock.elapsed() >= endsAt) throw new OutboundError("timeout");
  }

  /** `act` is what the provider does with the request, unless a fault takes its place. */
  async function arrive(
    request: SandboxRequest,
    act: () => Promise<Response>,
  ): Promise<Response | "drop" | "hang"> {
    await timeline.sleep(travel());
    const actNow = (): Promise<Response> =>
      timeline.inRealTime(() => departure.run(request.at, act));
    const fault = standIns.receive(request);
    if (fault?.afterStoring) await actNow();
    const answer =
      typeof fault?.answer === "string"
        ? fault.answer
        : ((await fault?.answer(request)) ?? (await actNow()));
    const outcome = typeof answer === "string" ? answer : String(answer.status);
    onAnswer(request, fault?.afterStoring ? `${outcome} after acting on it` : outcome);
    return answer;
  }

  function exchange(
    sent: Omit<SandboxRequest, "at">,
    act: (request: SandboxRequest) => Promise<Response>,
    { endsAt, mayAct }: { endsAt: number; mayAct: boolean },
  ): Promise<Response> {
    const request = { ...sent, at: clock.now() };
    return new Promise((resolve, reject) => {
      if (clock.elapsed() >= endsAt) return reject(new OutboundError("timeout"));
      const cancelTimer = clock.after(endsAt - clock.elapsed(), () =>
        reject(new OutboundError("timeout", mayAct)),
      );
      void arrive(request, () => act(request)).then(async (answer) => {
        if (answer === "hang") return;
        await clock.sleep(travel());
        cancelTimer();
        if (answer === "drop") reject(new OutboundError("connection_reset", mayAct));
        else resolve(answer);
      });
    });
  }

  /** Each message is a request of its own, as on the sandbox's WebSockets. */
  async function talk(
    first: Omit<SandboxRequest, "at">,
    conversation: Conversation,
    limits: { endsAt: number; mayAct: boolean },
  ): Promise<Received> {
    const heard: string[] = [];
    const bodies = [first.body];
    for (const body of bodies) {
      const response = await exchange({ ...first, method: "POST", body }, standIns.answer, limits);
      if (response.status !== 200) throw new OutboundError("connection_reset", limits.mayAct);
      for (const frame of (await response.text()).split("\n")) {
        heard.push(frame);
        const answer = conversation(frame);
        if (answer === "close")
          return {
            status: 101,
            headers: new Headers(),
            bytes: Buffer.from(heard.join("\n")),
            incomplete: false,
          };
        bodies.push(...answer.map((each) => Buffer.from(each)));
      }
    }
    await clock.sleep(limits.endsAt - clock.elapsed());
    throw new OutboundError("timeout", limits.mayAct);
  }

  return {
    resolve,

    async transmit({ url, method, body, repeatable, maxBytes, endsAt, clearance, ...rest }) {
      await connect(endsAt);
      const whole =
        body && "chunks" in body
          ? Buffer.concat(await Array.fromAsync(body.chunks, (chunk) => Buffer.from(chunk)))
          : Buffer.from(body ?? []);
      await clearance?.();
      const headers = new Headers();
      for (const [name, value] of Object.entries(rest.headers)) headers.set(name, value);
      const request = { url, method, headers, body: whole };
      const text = `${url.href} ${[...headers.values()]} ${request.body.toString("latin1")}`;
      onDeparture({ url, addresses: rest.addresses ?? [], text });
      const limits = { endsAt, mayAct: !repeatable };
      if (rest.websocket) return talk(request, rest.websocket, limits);
      const response = await exchange(request, standIns.answer, limits);
      const bytes = Buffer.from(await response.arrayBuffer());
      return {
        status: response.status,
        headers: response.headers,
        bytes: bytes.subarray(0, maxBytes),
        incomplete: bytes.length > maxBytes,
        stream: rest.streamsReply && response.ok ? Readable.from([bytes]) : undefined,
      };
    },

    async converse({ server, mail, endsAt, clearance }) {
      async function say(
        step: SmtpReply["step"],
        method: string,
        address: string,
        act?: () => void,
      ): Promise<SmtpReply> {
        const request = {
          method,
          url: new URL(`mailto:${address}`),
          headers: new Headers(),
          body: Buffer.alloc(0),
        };
        const accept = async (): Promise<Response> => {
          act?.();
          return new Response("OK", { status: 250 });
        };
        const response = await exchange(request, accept, { endsAt, mayAct: step === "data" });
        return {
          ok: response.ok,
          step,
          status: response.status,
          text: `${response.status} ${await response.text()}`,
        };
      }

      await connect(endsAt);
      const login = await say("login", "AUTH", server.user);
      if (!login.ok || !mail) return login;
      await clearance?.();
      const envelope = await say("envelope", "RCPT", mail.recipient);
      if (!envelope.ok) return envelope;
      return say("data", "DATA", mail.recipient, () =>
        standIns.mailWorld.show({ to: mail.recipient, parts: emailParts(mail), payload: mail }),
      );
    },
  };
}
