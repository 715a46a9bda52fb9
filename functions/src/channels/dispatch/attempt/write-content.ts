import { isDeepStrictEqual } from "node:util";
import { clock } from "../../../platform/clock.ts";
import { secrets } from "../../../platform/config.ts";
import { FORMAT } from "../../../platform/format.ts";
import type { JsonObject } from "../../../platform/json.ts";
import { log } from "../../../platform/log.ts";
import type { Batch } from "../../../platform/store/batch.ts";
import { DAY } from "../../../platform/time.ts";
import type {
  AdaptableIntegration,
  AdaptContext,
  AdaptedContent,
  MessageContext,
} from "../../contracts/Integration.ts";
import type { Settings } from "../../model/connection/settings.ts";
import type { Delivery } from "../../model/delivery/delivery.ts";
import { replyPlanOf } from "../../model/delivery/thread.ts";
import { fingerprintOf, sourceOf } from "../../model/delivery/version.ts";
import type { Site } from "../../model/site/site.ts";
import { readUsage, usageRef } from "../../store/usage.ts";
import { alertOwner } from "../alerts/alerts.ts";

export interface Written {
  content: AdaptedContent;
  /** What to store on the delivery. */
  changes(delivery: Delivery): Pick<Delivery, "content" | "version" | "aiTokens" | "approved">;
  /** Adds the tokens to the site's month, in the batch that stores the text. */
  charge(batch: Batch): void;
}

export async function tokensUsedThisMonth(site: Site): Promise<number> {
  return (await readUsage(site.id)).tokens ?? 0;
}

/** Has a channel word a post, within the site's AI budget. It does not store the text. */
export async function writeContent(
  site: Site,
  settings: Settings,
  integration: AdaptableIntegration,
  ctx: MessageContext,
): Promise<Written> {
  const content = await integration.adapt({
    ...ctx,
    tone: settings.tone,
    withoutAi:
      whyNoModel(settings, ctx) ?? ((await isBudgetSpent(site)) ? "budget_spent" : undefined),
  });
  if (content.reason?.needsOperator) await reportStoppedAi(site, content.reason.message);
  const tokens = content.usage.inputTokens + content.usage.outputTokens;
  return {
    content,
    changes: ({ aiTokens = 0, approved, content: old, version }) => ({
      // An approval is of the very words, those of a subject line too.
      approved: approved && isSameCopy(old?.payload, content.payload),
      content,
      version: {
        ...version,
        source: sourceOf(ctx.post, ctx.customText),
        textFingerprint: fingerprintOf(content),
        replies: replyPlanOf(integration, content, ctx),
      },
      aiTokens: aiTokens + tokens,
    }),
    charge(batch) {
      if (tokens > 0) batch.upsert(usageRef(site.id), { format: FORMAT }, { add: { tokens } });
    },
  };
}

function isSameCopy(old: JsonObject | undefined, written: JsonObject): boolean {
  const asStored = (payload: JsonObject): unknown => JSON.parse(JSON.stringify(payload));
  return isDeepStrictEqual(asStored(old ?? {}), asStored(written));
}

/** Once a day. The post goes out in the template's words whether or not this does. */
function reportStoppedAi(site: Site, why: string): Promise<void> {
  return alertOwner(site, {
    kind: "ai",
    cause: [Math.floor(clock.now() / DAY)],
    words: (say) => ({ title: say.aiStopped, text: `${why} ${say.aiStoppedAdvice}` }),
  }).catch((error: unknown) => log.error("Could not alert the owner", error));
}

/** Why no model is to word this message. A template may hold a disclosure, so only `ai: true` sets it aside. */
export function whyNoModel(settings: Settings, ctx: MessageContext): AdaptContext["withoutAi"] {
  if (
    settings.ai === false ||
    ctx.post.entries ||
    (ctx.post.html && settings.ai !== true) ||
    ctx.eventType === "connection.test" ||
    ctx.customText !== undefined
  )
    return "turned_off";
  return settings.template?.trim() && settings.ai !== true ? "own_template" : undefined;
}

export async function canAskModel(site: Site): Promise<boolean> {
  return Boolean(secrets().openAiApiKey) && !(await isBudgetSpent(site));
}

async function isBudgetSpent(site: Site): Promise<boolean> {
  return (await tokensUsedThisMonth(site)) >= site.aiMonthlyTokens;
}
