import { CrierError } from "../../../platform/errors.ts";
import type { Choice } from "../../contracts/Integration.ts";
import { Access } from "../../dispatch/access.ts";
import type { Connection } from "../../model/connection.ts";
import type { Site } from "../../model/site.ts";
import { getIntegration } from "../../store/integrations.ts";
import { resultOfError } from "../../toolkit/thrown.ts";

/** What the connected account offers for its config fields, such as its audiences or pages. */
export async function listChoices(site: Site, connection: Connection): Promise<Choice[]> {
  const integration = await getIntegration(connection.integrationId);
  if (!integration.listChoices) return [];
  const access = await Access.open(site, integration, connection);
  try {
    await access.ensureFresh();
    return await integration.listChoices(access.record);
  } catch (error) {
    throw new CrierError(
      "provider_error",
      access.redact(resultOfError(error, false).message ?? ""),
    );
  }
}
