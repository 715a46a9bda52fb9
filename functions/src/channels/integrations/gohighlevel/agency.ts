// An agency's user is given the agency's token, whichever sub-account they pick. It reaches no
// contact, and must be swapped for a sub-account's.

import { z } from "zod";
import type { HttpClient, HttpReply, HttpRequest } from "../../../platform/outbound/http.ts";
import { unrecorded } from "../../../platform/outbound/scope.ts";
import type { OAuthTokens } from "../../contracts/Integration.ts";
import { bodyOf } from "../../toolkit/results.ts";
import { BASE_URL, failureOf, headersFor } from "./wire.ts";

const LocationToken = z.object({ access_token: z.string().min(1) });
const Installed = z.object({
  locations: z.array(z.object({ _id: z.string(), name: z.string() })),
});

/** What is kept of a token reply. `agencyId` is set only for an agency's token. */
export const Extras: z.ZodType<Record<string, string>> = z.union([
  z.object({ locationId: z.string().min(1) }),
  z
    .object({ companyId: z.string(), approvedLocations: z.array(z.string()).nullish() })
    .transform(({ companyId, approvedLocations }) => ({
      agencyId: companyId,
      ...(approvedLocations?.length === 1 && { locationId: String(approvedLocations) }),
    })),
]);

export class Agency {
  readonly #http: HttpClient;
  readonly #tokens: OAuthTokens;
  readonly #id: string;

  private constructor(http: HttpClient, tokens: OAuthTokens, id: string) {
    this.#http = http;
    this.#tokens = tokens;
    this.#id = id;
  }

  /** Undefined for a sub-account's own tokens. */
  static of(http: HttpClient, tokens: OAuthTokens | undefined): Agency | undefined {
    const id = tokens?.extras?.agencyId;
    return tokens && id ? new Agency(http, tokens, id) : undefined;
  }

  get account(): NonNullable<OAuthTokens["account"]> {
    return { id: this.#id, name: "Agency" };
  }

  /** The sub-accounts in which the app is installed. A client id is the app's id and a suffix. */
  async locations(clientId: string): Promise<{ id: string; name: string }[]> {
    const query = new URLSearchParams({
      companyId: this.#id,
      appId: clientId.replace(/-\w+$/, ""),
      isInstalled: "true",
      limit: "500",
    });
    const { locations } = bodyOf(
      Installed,
      await this.#call(`installedLocations?${query}`),
      failureOf,
    );
    return locations.map(({ _id: id, name }) => ({ id, name }));
  }

  async tokenFor(locationId: string): Promise<string> {
    const request = { form: { companyId: this.#id, locationId }, repeatable: true };
    const reply = await unrecorded(() => this.#call("locationToken", request));
    return bodyOf(LocationToken, reply, failureOf).access_token;
  }

  #call(path: string, request: Partial<HttpRequest> = {}): Promise<HttpReply> {
    const headers = headersFor(this.#tokens.accessToken);
    return this.#http({ ...request, url: `${BASE_URL}/oauth/${path}`, headers });
  }
}
