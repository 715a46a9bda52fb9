import { createElement } from "@wordpress/element";
import { __, _n, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { drawMessage } from "../../../client/message/draw.ts";
import type { Preview } from "./api.ts";
import type { Loading } from "./cache.ts";
import { Loaded, Message } from "./feedback.tsx";
import { inFormWords } from "./problems/form-words.ts";
import { whySkipped } from "./rule-words.ts";

/** The message as the service describes it, counted by its channel's rule. */
export function MessagePreview({ from }: { from: Loading<Preview> }): ReactElement {
  return (
    <Loaded from={from}>
      {(preview) => (
        <figure className="crier-preview">
          <figcaption className="crier-row crier-row--apart crier-muted">
            <span>{__("Preview", "crier")}</span>
            <Counter {...preview} />
          </figcaption>
          {preview.parts &&
            drawMessage<ReactElement>(createElement, {
              parts: preview.parts,
              look: preview.look,
              pictureAt: (url) => pictureAt(preview, url),
              frameTitle: __("The email", "crier"),
              videoLabel: __("The post’s video", "crier"),
            })}
          {preview.modelWillWrite && !preview.skipped && (
            <Message status="info">
              {__(
                "AI will write this message when it is shared. The text above goes out only if that fails.",
                "crier",
              )}
            </Message>
          )}
          {warningsOf(preview).map((warning) => (
            <Message key={warning} status="warning">
              {warning}
            </Message>
          ))}
        </figure>
      )}
    </Loaded>
  );
}

/** The service has a copy of each picture that has no address yet. A whole post's others are the site's own. */
function pictureAt({ gallery, picture }: Preview, url: string): string {
  const copy = gallery?.find((each) => each.url === url)?.shownAt;
  return copy ?? (url.includes("/channelsMedia/preview") ? (picture?.url ?? url) : url);
}

function warningsOf(preview: Preview): string[] {
  const { isCut, isSameWords, skipped, forecast, warnings = [] } = preview;
  return [
    isCut &&
      __(
        "Your text is too long, and will be cut as shown. Shorten it to choose what goes.",
        "crier",
      ),
    isSameWords &&
      __(
        "This channel has had these very words, and refuses a duplicate. Write something new.",
        "crier",
      ),
    // A forecast knows better, since a share by hand passes the rules.
    skipped && (!forecast || !preview.parts) && whySkipped(preview),
    ...warnings.map((each) => inFormWords(each)),
  ].flatMap((each) => each || []);
}

function Counter({
  length,
  limit,
  unit: counted = "",
  isCut,
  replies,
}: Preview): ReactElement | null {
  if (replies && !isCut) {
    return (
      <span role="status">
        {sprintf(
          /* translators: %d: how many further parts a thread has. */
          _n("A post and %d reply", "A post and %d replies", replies.length, "crier"),
          replies.length,
        )}
      </span>
    );
  }
  if (length === undefined || limit === undefined) return null;
  const unit = counted === "bytes" ? __("bytes", "crier") : __("characters", "crier");
  return (
    <span role="status" className={isCut ? "crier-over" : undefined}>
      {isCut
        ? sprintf(
            /* translators: 1: the most allowed, 2: a unit, such as "characters". */
            __("Over the limit of %1$d %2$s", "crier"),
            limit,
            unit,
          )
        : sprintf(
            /* translators: 1: a length, 2: the most allowed, 3: a unit, such as "characters". */
            __("%1$d of %2$d %3$s", "crier"),
            length,
            limit,
            unit,
          )}
    </span>
  );
}
