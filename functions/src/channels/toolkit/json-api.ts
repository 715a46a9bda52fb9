import type { z } from "zod";
import type { HttpClient, HttpReply, HttpRequest } from "../../platform/outbound/http.ts";
import type { PublishResult } from "../contracts/Integration.ts";
import { bodyOf } from "./results.ts";

/** A page of posts or campaigns can be far larger than the usual reply. */
const MAX_REPLY_BYTES = 4_000_000;

export type ApiRequest = Partial<HttpRequest> & {
  query?: Record<string, string | number | undefined>;
};

/** One account at a provider whose calls share a base address, credentials and errors. */
export interface JsonApi {
  /** Resolves to the reply, whatever its status. */
  call(path: string, request?: ApiRequest): Promise<HttpReply>;
  /** Resolves to the body of a success, and throws what `failureOf` makes of any other reply. */
  read<T extends z.ZodType>(schema: T, path: string, request?: ApiRequest): Promise<z.output<T>>;
  /** As `read`, but undefined for what the provider does not have. */
  find<T extends z.ZodType>(
    schema: T,
    path: string,
    request?: ApiRequest,
  ): Promise<z.output<T> | undefined>;
  failureOf(reply: HttpReply): PublishResult;
}

export function jsonApi(
  http: HttpClient,
  {
    base,
    failureOf,
    ...always
  }: Pick<ApiRequest, "headers" | "query"> & Pick<JsonApi, "failureOf"> & { base: string },
): JsonApi {
  const call: JsonApi["call"] = (path, { query, headers, ...request } = {}) => {
    const url = new URL(`${base}/${path}`);
    for (const [name, value] of Object.entries({ ...always.query, ...query }))
      if (value !== undefined) url.searchParams.set(name, String(value));
    return http({
      maxBytes: MAX_REPLY_BYTES,
      ...request,
      url: url.href,
      headers: { ...always.headers, ...headers },
    });
  };
  return {
    call,
    read: async (schema, path, request) => bodyOf(schema, await call(path, request), failureOf),
    async find(schema, path, request) {
      const reply = await call(path, request);
      return reply.status === 404 ? undefined : bodyOf(schema, reply, failureOf);
    },
    failureOf,
  };
}
