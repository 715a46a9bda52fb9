import { z } from "zod";
import { conflict, invalidField } from "../../../platform/errors.ts";
import { commit } from "../../../platform/store/writes.ts";
import { draftOf } from "../../content/message/copy.ts";
import { isAdaptableIntegration } from "../../contracts/Integration.ts";
import { writeContent } from "../../dispatch/attempt/write-content.ts";
import { messageContext } from "../../model/delivery/message-context.ts";
import { mayBeTold } from "../../model/post/visibility.ts";
import { assertNotSuspended } from "../../model/site/limits.ts";
import { assertPlanIncludes, type Site } from "../../model/site/site.ts";
import { PreviewRequest, postOf } from "../../reports/preview-request.ts";
import { countSuggestion } from "../../store/counts.ts";
import { openRecord } from "../../store/credentials.ts";
import { getIntegration } from "../../store/integrations.ts";
import { getConnection } from "../connections/lifecycle.ts";

export const SuggestionRequest = PreviewRequest.pick({ post: true, postId: true }).extend({
  connectionId: z.string().max(64),
});

/** A model's words for an editor to work on. Nothing is stored but the tokens that they cost. */
export async function suggestText(
  site: Site,
  { connectionId, ...about }: z.output<typeof SuggestionRequest>,
): Promise<{ text: string }> {
  const eventType = "post.published";
  const connection = await getConnection(site, connectionId);
  const integration = await getIntegration(connection.integrationId);
  assertPlanIncludes(site, integration.metadata);
  assertNotSuspended(site);
  if (!isAdaptableIntegration(integration))
    throw invalidField(
      "connectionId",
      `no model writes for ${integration.metadata.name}. Choose a social network or a newsletter.`,
      "unsupported",
      { channel: integration.metadata.name },
    );
  if (about.post && !mayBeTold(eventType, about.post))
    throw invalidField("post", "is private, so no model may read it.", "post_not_public");

  const post = await postOf(site, { ...about, type: eventType });
  const record = await openRecord(site, connection);
  // The editor asks for the model's words, which they could as well type in the template's place.
  const settings = { ...connection.settings, template: undefined, fullPost: false };
  const ctx = messageContext(integration, record, settings, { eventType, post });
  const { content, charge } = await writeContent(site, settings, integration, ctx);
  const tokens = content.usage.inputTokens + content.usage.outputTokens;
  if (tokens > 0)
    await commit((batch) => {
      charge(batch);
      countSuggestion(batch, site, connection, tokens);
    });
  if (content.writer !== "ai")
    throw conflict(
      "model_failed",
      `${content.reason?.message} Write the text yourself, or try again later.`,
      { reason: content.reason?.message ?? "" },
    );
  // A draft's address can still change. Sending adds the final one.
  return {
    text: draftOf(content)
      .text.replaceAll(ctx.post.url, "")
      .replace(/ {2,}/g, " ")
      .replace(/\n{3,}/g, "\n\n")
      .trim(),
  };
}
