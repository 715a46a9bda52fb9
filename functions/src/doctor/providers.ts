import { z } from "zod";
import { redirectUri } from "../channels/actions/connections/oauth/begin.ts";
import { isOperatorAppIntegration } from "../channels/contracts/operator-apps.ts";
import { registry, services } from "../channels/registry.ts";
import { config, secrets } from "../platform/config.ts";
import { messageOf } from "../platform/errors.ts";

const Verdict = z.object({
  id: z.string(),
  status: z
    .enum(["accepted", "refused", "unanswered", "unused"])
    .describe("`unused` is an app whose id no channel looks for."),
  detail: z.string().optional(),
});
type Verdict = z.output<typeof Verdict>;

export const ProviderChecks = z.object({
  oauthApps: z.array(Verdict),
  model: Verdict.optional().describe("Absent if there is no OpenAI key."),
});

/** Tries the operator's own credentials. Nothing is posted, and no owner's account is used. */
export async function checkProviders(): Promise<z.output<typeof ProviderChecks>> {
  const [oauthApps, model] = await Promise.all([checkOAuthApps(), checkModel()]);
  return { oauthApps, model };
}

async function checkOAuthApps(): Promise<Verdict[]> {
  const integrations = (await registry().all()).filter(isOperatorAppIntegration);
  const apps = integrations.flatMap((integration) => integration.operatorApps());
  return Promise.all(
    Object.keys(secrets().oauthApps ?? {}).map(async (id): Promise<Verdict> => {
      const app = apps.find((each) => each.id === id);
      if (!app) return { id, status: "unused" };
      try {
        const detail = await app.refusal(redirectUri());
        return { id, status: detail === undefined ? "accepted" : "refused", detail };
      } catch (error) {
        return { id, status: "unanswered", detail: messageOf(error) };
      }
    }),
  );
}

// A real request, since an account that is out of credit can still list the model.
async function checkModel(): Promise<Verdict | undefined> {
  if (!secrets().openAiApiKey) return undefined;
  const id = config().openAi.model;
  const answer = await services().ai({
    instructions: 'Answer with the text "ok".',
    input: "{}",
    fields: ["text"],
  });
  if ("output" in answer || answer.failure !== "outage") return { id, status: "accepted" };
  return { id, status: answer.needsOperator ? "refused" : "unanswered", detail: answer.detail };
}
