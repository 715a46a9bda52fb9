import { Button } from "@wordpress/components";
import { dateI18n, getSettings } from "@wordpress/date";
import { useContext, useState } from "@wordpress/element";
import { __, _n, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { type Addressed, ChannelsContext, describeConnection } from "../shared/connections.tsx";
import { type Entry, movesPlainly } from "./entries.ts";

const MAX_LOGOS = 5;
/** A day with more than this shows one fewer, and a fold. */
const MAX_BOXES = 4;

interface DayProps {
  entries: Entry[];
  onOpen(entry: Entry): void;
  /** With nothing, the drag has ended. */
  onDrag(entry?: Entry): void;
}

export function Day({ entries, onOpen, onDrag }: DayProps): ReactElement {
  const [isUnfolded, setUnfolded] = useState(false);
  const folded = entries.length > MAX_BOXES ? entries.slice(MAX_BOXES - 1) : [];
  const boxOf = (entry: Entry): ReactElement => (
    <button
      key={entry.key}
      type="button"
      className={`crier-event crier-event--${lookOf(entry)}`}
      draggable={entry.kind === "waiting" && movesPlainly(entry.shares[0])}
      onDragStart={({ dataTransfer }) => {
        dataTransfer.setData("text/plain", entry.title);
        onDrag(entry);
      }}
      onDragEnd={() => onDrag()}
      onClick={() => onOpen(entry)}
    >
      <Summary entry={entry} />
    </button>
  );

  return (
    <>
      {entries.slice(0, entries.length - folded.length).map(boxOf)}
      {folded.length > 0 && (
        <Button
          variant="link"
          className="crier-fold"
          aria-expanded={isUnfolded}
          onClick={() => setUnfolded(!isUnfolded)}
        >
          {isUnfolded ? __("Show fewer", "crier") : foldLabel(folded)}
        </Button>
      )}
      {isUnfolded && folded.map(boxOf)}
    </>
  );
}

function lookOf({ kind, tone, shares: [share] }: Entry): string {
  if (kind === "empty") return kind;
  if (tone !== "neutral" || share?.state !== "planned") return tone;
  return share.isEvergreen ? "pick" : "planned";
}

/** A fold must not hide that something is wrong. */
function foldLabel(folded: Entry[]): string {
  const troubled = folded.filter(({ tone }) => tone === "bad" || tone === "warning").length;
  const more = sprintf(
    /* translators: %d: a number of entries in a calendar. */
    _n("%d more", "%d more", folded.length, "crier"),
    folded.length,
  );
  if (troubled === 0) return more;
  return sprintf(
    /* translators: 1: such as "5 more", 2: how many of those have a problem. */

    _n("%1$s, %2$d to check", "%1$s, %2$d to check", troubled, "crier"),
    more,
    troubled,
  );
}

function Summary({ entry }: { entry: Entry }): ReactElement {
  const channels = useContext(ChannelsContext);
  const logos = [...new Map(channelsOf(entry).map((each) => [each.connectionId, each])).values()];
  return (
    <>
      <span>
        {dateI18n(getSettings().formats.time, entry.at)} · {entry.label}
      </span>
      <strong dir="auto">{entry.title}</strong>
      <span className="crier-event__logos">
        {logos.slice(0, MAX_LOGOS).map((each) => {
          const { name, iconUrl } = describeConnection(channels, each);
          return (
            <img key={each.connectionId} src={iconUrl} alt={name} title={name} draggable={false} />
          );
        })}
        {logos.length > MAX_LOGOS && `+${logos.length - MAX_LOGOS}`}
      </span>
    </>
  );
}

function channelsOf(entry: Entry): Addressed[] {
  if (entry.kind === "empty") return entry.slots;
  if (entry.kind !== "scheduled") return entry.shares;
  const { connectionId } = entry.scheduled;
  return connectionId ? [{ connectionId }] : [];
}
