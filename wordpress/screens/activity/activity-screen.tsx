import { TabPanel } from "@wordpress/components";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { crier, type Delivery } from "../shared/api.ts";
import { WithChannels } from "../shared/connections.tsx";
import { useFeature } from "../shared/features.ts";
import { Loaded } from "../shared/feedback.tsx";
import { useLoad } from "../shared/hooks.ts";
import { Approvals } from "./approvals.tsx";
import { Attention } from "./attention.tsx";
import { Log } from "./log.tsx";
import { Results } from "./results.tsx";

interface Waiting {
  approvals: Delivery[];
  attention: Delivery[];
}

async function loadWaiting(): Promise<Waiting> {
  const withStatus = async (status: Delivery["status"]): Promise<Delivery[]> =>
    (await crier("GET /v1/deliveries", { status })).data;
  const [approvals, unknown, held] = await Promise.all([
    withStatus("awaiting_approval"),
    withStatus("unknown"),
    withStatus("held"),
  ]);
  return { approvals, attention: [...unknown, ...held] };
}

function counted(title: string, items: Delivery[] = []): string {
  return items.length > 0 ? `${title} (${items.length})` : title;
}

export function ActivityScreen(): ReactElement {
  const waiting = useLoad(loadWaiting, undefined);
  const hasResults = useFeature("shares");
  const tabs = [
    { name: "log", title: __("Log", "crier") },
    { name: "approvals", title: counted(__("To approve", "crier"), waiting.data?.approvals) },
    { name: "attention", title: counted(__("Needs attention", "crier"), waiting.data?.attention) },
    ...(hasResults ? [{ name: "results", title: __("Results", "crier") }] : []),
  ];

  function contentOf({ name }: { name: string }): ReactElement {
    if (name === "results") return <Results />;
    if (name === "log") return <Log onChange={waiting.reload} />;
    return (
      <Loaded from={waiting}>
        {({ approvals, attention }) =>
          name === "approvals" ? (
            <Approvals deliveries={approvals} onChange={waiting.reload} />
          ) : (
            <Attention deliveries={attention} onChange={waiting.reload} />
          )
        }
      </Loaded>
    );
  }

  return (
    <WithChannels>
      <TabPanel tabs={tabs} className="crier-tabs" onSelect={waiting.reload}>
        {contentOf}
      </TabPanel>
    </WithChannels>
  );
}
