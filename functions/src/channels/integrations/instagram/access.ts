// The ways in: Facebook Login through a linked Page or a business portfolio, and Instagram's own tokens.

import { z } from "zod";
import type { OAuthTokens, Place } from "../../contracts/Integration.ts";
import type { IntegrationServices } from "../../contracts/services.ts";
import { choose } from "../../toolkit/choices.ts";
import type { JsonApi } from "../../toolkit/json-api.ts";
import { GRAPH_VERSION, GraphId, graph } from "../../toolkit/meta/graph.ts";
import { lastingToken, pastedLastingToken } from "../../toolkit/meta/lasting-token.ts";
import { facebookLogin, type Login } from "../../toolkit/meta/login.ts";
import type { Page } from "../../toolkit/meta/pages.ts";
import { MEANINGS } from "./errors.ts";

const NAME = "Instagram";
const OWN_GRAPH = "https://graph.instagram.com";
const CHOICE = {
  field: "accountId",
  ifNone:
    "Make the Instagram account a Business or Creator account, link it to a Facebook Page, and connect again",
};

const Assigned = z.object({ data: z.array(z.object({ id: GraphId, username: z.string() })) });
const Me = z.object({ user_id: GraphId, username: z.string() });

const isOwnToken = (token = ""): boolean => token.startsWith("IG");

export function instagramAccess(services: IntegrationServices): Login {
  const { methods, enter } = facebookLogin(services, {
    name: NAME,
    appIds: ["instagram", "facebook"],
    scopes: ["instagram_basic", "instagram_content_publish"],
    pageScopes: ["pages_show_list", "pages_read_engagement"],
    extraScopes: [
      "instagram_manage_contents",
      "instagram_manage_insights",
      "instagram_manage_comments",
      "ads_read",
    ],
    choice: CHOICE,
    pageFields: "instagram_business_account{id,username}",
    placesAmong,
    meanings: MEANINGS,
  });
  const ownApi = (token?: string): JsonApi =>
    graph(services.http, {
      name: NAME,
      base: `${OWN_GRAPH}/${GRAPH_VERSION}`,
      token,
      meanings: MEANINGS,
    });

  async function adoptOwnToken(token: string): Promise<OAuthTokens> {
    const { user_id, username } = await ownApi(token).read(Me, "me", {
      query: { fields: "user_id,username" },
    });
    const account = { id: user_id, name: `@${username}` };
    return { ...pastedLastingToken(token), account, places: [account] };
  }

  return {
    methods: {
      ...methods,
      adoptToken: (token, secrets) =>
        isOwnToken(token) ? adoptOwnToken(token) : methods.adoptToken(token, secrets),
      refreshTokens({ accessToken, scope }) {
        const api = graph(services.http, { name: NAME, base: OWN_GRAPH, hidden: [accessToken] });
        return lastingToken(
          api,
          "refresh_access_token",
          { grant_type: "ig_refresh_token", access_token: accessToken },
          scope,
        );
      },
    },
    enter(connection) {
      const { tokens, config } = connection;
      if (!isOwnToken(tokens?.accessToken)) return enter(connection);
      const { id } = choose(tokens?.places ?? [], methods.targetOf?.(config), CHOICE);
      return { id, api: ownApi(tokens?.accessToken) };
    },
  };
}

async function placesAmong(pages: Page[], person: JsonApi): Promise<Place[]> {
  const linked = pages.flatMap(({ name, access_token, instagram_business_account: account }) =>
    account
      ? {
          id: account.id,
          name: account.username ? `@${account.username}` : name,
          accessToken: access_token,
        }
      : [],
  );
  // A business portfolio assigns these without a Page, and anyone else is refused the question.
  const reply = await person.call("me/assigned_instagram_accounts", {
    query: { fields: "id,username", limit: 100 },
  });
  const assigned = (reply.json(Assigned)?.data ?? [])
    .filter(({ id }) => linked.every((place) => place.id !== id))
    .map(({ id, username }) => ({ id, name: `@${username}` }));
  return [...linked, ...assigned];
}
