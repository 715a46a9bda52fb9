import { Button } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import { crier } from "../../../wordpress/screens/shared/api.ts";
import { useLoad } from "../../../wordpress/screens/shared/cache.ts";
import { Empty, Loaded, OutcomeMessage } from "../../../wordpress/screens/shared/feedback.tsx";
import { useAction } from "../../../wordpress/screens/shared/hooks.ts";
import { ShownOnce } from "../../shown-once.tsx";
import { FeedDialog } from "./feed-dialog.tsx";
import { SourceCard } from "./source-card.tsx";

export function SourcesScreen(): ReactElement {
  const sources = useLoad(["sources"], () => crier("GET /v1/sources"), {
    // Somebody who has just set Ghost up is waiting to see its first call.
    pollWhile: ({ data }) => data.some(({ heardAt }) => !heardAt),
  });
  const { isBusy, outcome, run } = useAction();
  const [isAddingFeed, setAddingFeed] = useState(false);
  const [forGhost, setForGhost] = useState<Record<string, string>>();

  async function addGhost(): Promise<void> {
    const { source, secret = "" } = await crier("POST /v1/sources", { type: "ghost" });
    setForGhost({ "Target URL": source.webhookUrl ?? "", Secret: secret });
  }

  return (
    <>
      <div className="crier-row crier-row--apart">
        <p>Where this site’s posts come from. A site with the WordPress plugin needs none.</p>
        <div className="crier-row">
          <Button variant="secondary" isBusy={isBusy} onClick={() => run(addGhost)}>
            Connect Ghost
          </Button>
          <Button variant="primary" onClick={() => setAddingFeed(true)}>
            Add a feed
          </Button>
        </div>
      </div>
      <OutcomeMessage outcome={outcome} />
      <Loaded from={sources}>
        {({ data }) =>
          data.length > 0 ? (
            data.map((source) => <SourceCard key={source.id} source={source} />)
          ) : (
            <Empty>
              There are no sources yet. Add the feed of a blog, a podcast or a YouTube channel, and
              Crier announces each new post.
            </Empty>
          )
        }
      </Loaded>
      {isAddingFeed && <FeedDialog onClose={() => setAddingFeed(false)} />}
      {forGhost && (
        <ShownOnce title="Set up Ghost" secrets={forGhost} onClose={() => setForGhost(undefined)}>
          In Ghost’s settings, add a custom integration. Give it three webhooks, each with this URL
          and secret: <strong>Post published</strong>, <strong>Published post updated</strong> and{" "}
          <strong>Post unpublished</strong>. The secret is shown only this once.
        </ShownOnce>
      )}
    </>
  );
}
