import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Preview } from "./api.ts";
import { Loaded, Message } from "./feedback.tsx";
import type { Loading } from "./hooks.ts";

export const TYPING_PAUSE_MS = 400;

export function ChannelName({ name, iconUrl }: { name: string; iconUrl?: string }): ReactElement {
  return (
    <span className="crier-channel">
      {iconUrl && <img src={iconUrl} alt="" />}
      <span>{name}</span>
    </span>
  );
}

/** The message as the service would write it, counted by the channel's own rule. */
export function MessagePreview({ from }: { from: Loading<Preview> }): ReactElement {
  // Usually a half-typed template, which the next keystroke tries again.
  if (from.error) return <Message status="error">{from.error}</Message>;
  return (
    <Loaded from={from}>
      {({ shownText, length, limit, unit, skipped, picture, warnings = [] }) => (
        <figure className="crier-preview">
          <figcaption className="crier-row crier-row--apart crier-muted">
            <span>{__("Preview", "crier")}</span>
            {length !== undefined && limit !== undefined && (
              <span role="status">
                {sprintf(
                  /* translators: 1: a length, 2: the most allowed, 3: a unit, such as "characters". */
                  __("%1$d of %2$d %3$s", "crier"),
                  length,
                  limit,
                  unit ?? "",
                )}
              </span>
            )}
          </figcaption>
          {shownText && <blockquote dir="auto">{shownText}</blockquote>}
          {picture && <img src={picture.url} alt={picture.alt} />}
          {warnings.map((warning) => (
            <p key={warning} className="crier-muted">
              {warning}
            </p>
          ))}
          {skipped && <p className="crier-muted">{skipped.message}</p>}
        </figure>
      )}
    </Loaded>
  );
}
