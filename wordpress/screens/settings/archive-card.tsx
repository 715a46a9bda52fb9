import { Button } from "@wordpress/components";
import { __, _n, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { perform } from "../shared/api.ts";
import { useRead } from "../shared/cache.ts";
import { Loaded, Message, OutcomeMessage } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";

/** The reply of `ArchiveRoutes.php`. */
interface Archive extends Record<"left" | "imported" | "hidden" | "shared" | "failed", number> {
  status: "idle" | "running" | "stopped" | "done";
  failedTitles: string[];
  /** Why the import is waiting. */
  error?: string;
  /** A sentence for each plugin that shares where Crier does too. */
  overlaps: string[];
}

export function ArchiveCard(): ReactElement {
  const loading = useRead<Archive>("/archive", undefined, {
    pollWhile: ({ status }) => status === "running",
  });
  const { isBusy, outcome, run } = useAction();
  const labels = {
    idle: __("Import old posts", "crier"),
    running: __("Stop importing", "crier"),
    stopped: __("Go on importing", "crier"),
    done: __("Import again", "crier"),
  };
  return (
    <section className="crier-card crier-stack">
      <h2>{__("Old posts", "crier")}</h2>
      <p className="crier-muted">
        {__(
          "Crier can fill empty slots with your old posts once it knows them. Importing announces nothing, and sends only what a visitor can read. It also notes what Jetpack Social, Blog2Social and Revive Social have shared.",
          "crier",
        )}
      </p>
      <Loaded from={loading}>
        {(archive) => (
          <>
            {archive.overlaps.map((text) => (
              <Message key={text} status="warning">
                {text}
              </Message>
            ))}
            <Progress {...archive} />
            <OutcomeMessage outcome={outcome} />
            <div>
              <Button
                variant="secondary"
                isBusy={isBusy}
                onClick={() =>
                  run(() =>
                    perform(archive.status === "running" ? "/archive/stop" : "/archive/start"),
                  )
                }
              >
                {labels[archive.status]}
              </Button>
            </div>
          </>
        )}
      </Loaded>
    </section>
  );
}

function Progress(archive: Archive): ReactElement {
  const { status, left, imported, hidden, failed, failedTitles, error } = archive;
  const done = imported + hidden + failed;
  return (
    <>
      {(status === "running" || status === "stopped") && (
        <progress
          className="crier-progress"
          aria-label={__("Import", "crier")}
          value={done}
          max={done + left || 1}
        />
      )}
      <p role="status">{summaryOf(archive)}</p>
      {error && (
        <Message status="warning">
          {__("The import is waiting, and will go on by itself.", "crier")} {error}
        </Message>
      )}
      {failed > 0 && (
        <Message status="warning">
          {sprintf(
            _n(
              /* translators: 1: a number of posts, 2: some of their titles. */
              "%1$d post could not be imported: %2$s",
              "%1$d posts could not be imported, among them: %2$s",
              failed,
              "crier",
            ),
            failed,
            failedTitles.join(", "),
          )}
        </Message>
      )}
    </>
  );
}

function summaryOf({ status, left, imported, hidden, shared }: Archive): string {
  const sentences = [
    status !== "idle" &&
      sprintf(
        /* translators: %d: a number of posts. */
        _n("%d post is in the archive.", "%d posts are in the archive.", imported, "crier"),
        imported,
      ),
    shared > 0 &&
      sprintf(
        _n(
          /* translators: %d: a number of posts. */
          "Another plugin had shared %d post.",
          "Another plugin had shared %d posts.",
          shared,
          "crier",
        ),
        shared,
      ),
    hidden > 0 &&
      sprintf(
        _n(
          /* translators: %d: a number of posts. */
          "%d is not public, and was left out.",
          "%d are not public, and were left out.",
          hidden,
          "crier",
        ),
        hidden,
      ),
    status !== "done" &&
      sprintf(
        /* translators: %d: a number of posts. */
        _n("%d post has yet to be imported.", "%d posts have yet to be imported.", left, "crier"),
        left,
      ),
    status === "running" && __("You can leave this page.", "crier"),
  ];
  return sentences.filter(Boolean).join(" ");
}
