import { z } from "zod";
import type { Site } from "../channels/model/site/site.ts";
import { addressHider } from "../channels/reports/addresses.ts";
import { recordChange } from "../channels/store/audit.ts";
import { parseInput } from "../platform/input.ts";
import { isRecord } from "../platform/json.ts";
import { log, withLogIds } from "../platform/log.ts";
import { parseBody } from "./body.ts";
import { type Access, authorize, type Caller, identify } from "./caller.ts";

export type ParamsOf<Path extends string> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Record<Name, string> & ParamsOf<Rest>
  : Path extends `${string}:${infer Name}`
    ? Record<Name, string>
    : unknown;

type Signature = `${"GET" | "POST" | "PATCH" | "DELETE"} /${string}`;

export interface Endpoint {
  /** Such as `GET /v1/sites/:id`. */
  signature: Signature;
  respond(request: Request, params: Record<string, string>): Promise<Response>;
}

interface Description<A extends Access, Input extends z.ZodType, Output extends z.ZodType> {
  /** The OpenAPI operation id, and the action in the audit log. */
  id: string;
  summary: string;
  access: A;
  /** The query for GET, else the JSON body. */
  input?: Input;
  /** Absent for a reply with no body. */
  output?: Output;
  /** 200 if unset, or 204 with no `output`. */
  status?: 201 | 202;
  /** The media types of a reply that is a file. */
  files?: string[];
  /** Keeps a call out of the audit log, which otherwise has all but GET. */
  unaudited?: boolean;
}

export interface Route<
  S extends Signature = Signature,
  Input extends z.ZodType = z.ZodType,
  Output extends z.ZodType = z.ZodType,
> extends Endpoint,
    Description<Access, Input, Output> {
  signature: S;
  /** Does the work for a known caller, whether it came by REST or by MCP. */
  invoke(caller: Caller, params: Record<string, string>, input: unknown): Promise<unknown>;
}

type Call<A extends Access, S extends string, Input> = Caller &
  (A extends "admin" | "editor" ? { site: Site } : unknown) & { params: ParamsOf<S>; input: Input };

/** One description gives a route its checks, its OpenAPI entry and its types in the client. */
export function route<
  S extends Signature,
  A extends Access,
  Input extends z.ZodType = z.ZodUnknown,
  Output extends z.ZodType = z.ZodVoid,
>(
  signature: S,
  description: Description<A, Input, Output>,
  handle: (call: Call<A, S, z.output<Input>>) => Promise<z.output<Output>>,
): Route<S, Input, Output> {
  const { id, access, output, status = 200 } = description;
  const isRead = signature.startsWith("GET");

  const invoke: Route["invoke"] = (caller, params, rawInput) =>
    withLogIds({ siteId: caller.site?.id }, async () => {
      authorize(caller, access, isRead);
      const input = parseInput(description.input ?? z.unknown(), rawInput);
      const result = await handle({ ...caller, params, input } as Call<A, S, z.output<Input>>);
      if (!isRead && !description.unaudited)
        await audit({ id, access }, caller, params, description.input && input, result);
      return addressHider(caller.actor.role)(result);
    });

  const respond: Endpoint["respond"] = async (request, params) => {
    const caller = await identify(request);
    const { siteId: _, ...query } = Object.fromEntries(new URL(request.url).searchParams);
    const result = await invoke(caller, params, isRead ? query : parseBody(await request.bytes()));
    if (result instanceof Response) return result;
    return output ? Response.json(result, { status }) : new Response(null, { status: 204 });
  };
  return { ...description, signature, invoke, respond };
}

// The change has been made, so a failure to record it must not make the caller try it again.
async function audit(
  { id: action, access }: Pick<Route, "id" | "access">,
  { actor, site }: Caller,
  params: Record<string, string>,
  input: unknown,
  result: unknown,
): Promise<void> {
  const made = Object.values(isRecord(result) ? result : {}).find(isRecord)?.id;
  const madeId = typeof made === "string" ? made : undefined;
  const siteId = access === "operator" ? (params.id ?? madeId) : site?.id;
  if (!siteId) return;
  const targetId = madeId ?? Object.values(params).at(-1);
  await recordChange(siteId, { actor, action, targetId, input }).catch((error: unknown) =>
    log.error("Could not write the audit log", error),
  );
}
