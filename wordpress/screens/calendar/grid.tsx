import { dateI18n, getSettings } from "@wordpress/date";
import { useContext, useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { ChannelsContext, describeConnection } from "../shared/connections.tsx";
import { dayOf, formatDay } from "../shared/days.ts";
import type { Entry } from "./entries.ts";

const MAX_LOGOS = 5;

interface GridProps {
  month: string;
  weeks: string[][];
  entries: Entry[];
  onOpen(entry: Entry): void;
  onDrop(entry: Entry, day: string): void;
}

/** A month as a table. On a narrow screen, its styles make it a list of the days that have something. */
export function Grid({ month, weeks, entries, onOpen, onDrop }: GridProps): ReactElement {
  const [dragged, setDragged] = useState<Entry>();
  const [over, setOver] = useState<string>();
  const today = dayOf(Date.now());

  function drag(entry: Entry | undefined): void {
    setDragged(entry);
    setOver(undefined);
  }

  function cellFor(day: string): ReactElement {
    const own = entries.filter(({ at }) => dayOf(at) === day);
    const classes = [
      !day.startsWith(month) && "is-outside",
      own.length === 0 && "is-empty",
      day === over && "is-target",
    ];
    return (
      <td
        key={day}
        data-day={day}
        className={classes.filter(Boolean).join(" ")}
        aria-current={day === today ? "date" : undefined}
        onDragOver={(event) => {
          const isTaken = dragged && day >= today && day !== dayOf(dragged.at);
          if (isTaken) event.preventDefault();
          setOver(isTaken ? day : undefined);
        }}
        onDrop={(event) => {
          event.preventDefault();
          if (dragged) onDrop(dragged, day);
          drag(undefined);
        }}
      >
        <time dateTime={day}>
          <span aria-hidden="true">{formatDay("j", day)}</span>
          <span>{formatDay(`l, ${getSettings().formats.date}`, day)}</span>
        </time>
        {own.map((entry) => (
          <button
            key={entry.key}
            type="button"
            className={`crier-event crier-event--${entry.kind}`}
            draggable={entry.kind === "planned"}
            onDragStart={({ dataTransfer }) => {
              dataTransfer.setData("text/plain", entry.title);
              drag(entry);
            }}
            onDragEnd={() => drag(undefined)}
            onClick={() => onOpen(entry)}
          >
            <Summary {...entry} key={entry.key} />
          </button>
        ))}
      </td>
    );
  }

  return (
    <table className="crier-calendar">
      <thead>
        <tr>
          {weeks[0]?.map((day) => (
            <th key={day} scope="col">
              {formatDay("D", day)}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {weeks.map((week) => (
          <tr key={week[0]}>{week.map(cellFor)}</tr>
        ))}
      </tbody>
    </table>
  );
}

function Summary({ kind, at, title, shares }: Entry): ReactElement {
  const channels = useContext(ChannelsContext);
  const isDue = Date.parse(at) < Date.now();
  const labels = {
    planned: isDue ? __("Waiting", "crier") : __("Planned", "crier"),
    sent: __("Sent", "crier"),
    scheduled: __("Scheduled post", "crier"),
  };
  return (
    <>
      <span>
        {dateI18n(getSettings().formats.time, at)} · {labels[kind]}
      </span>
      <strong dir="auto">{title}</strong>
      <span className="crier-event__logos">
        {shares.slice(0, MAX_LOGOS).map((share) => {
          const { name, iconUrl } = describeConnection(channels, share);
          return <img key={share.id} src={iconUrl} alt={name} title={name} draggable={false} />;
        })}
        {shares.length > MAX_LOGOS && `+${shares.length - MAX_LOGOS}`}
      </span>
    </>
  );
}
