import { Button } from "@wordpress/components";
import { useContext, useMemo, useState } from "@wordpress/element";
import { __, isRTL } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { go, useQuery } from "../host/address.ts";
import { useLoad } from "../shared/cache.ts";
import { ChannelsContext } from "../shared/connections.tsx";
import { dayOf, formatDay } from "../shared/days.ts";
import { Loaded, Message } from "../shared/feedback.tsx";
import { type Outcome, useAction } from "../shared/hooks.ts";
import { Pinned } from "../shared/pinned.tsx";
import { isShareInFlight } from "../shared/status.tsx";
import { localTime } from "../shared/time-field.tsx";
import { type Entry, emptySlotEntries, entriesOf } from "./entries.ts";
import { EntryDialog } from "./entry-dialog.tsx";
import { Grid } from "./grid.tsx";
import { monthAfter, weeksOf } from "./month.ts";
import { type Days, loadPeriod, type Period } from "./period.ts";
import { moveShare } from "./plan-dialog.tsx";
import { useSlots } from "./queues.tsx";

const MONTH = /^2\d{3}-(0[1-9]|1[0-2])$/;

const thisMonth = (): string => dayOf(Date.now()).slice(0, 7);

function monthLabel(month: string): string {
  /* translators: a month, as in https://www.php.net/manual/datetime.format.php */
  return formatDay(__("F Y", "crier"), `${month}-01`);
}

export function MonthView(): ReactElement {
  const { connections } = useContext(ChannelsContext);
  const asked = useQuery().month;
  const month = asked && MONTH.test(asked) ? asked : thisMonth();
  const [open, setOpen] = useState<Entry>();
  const [done, setDone] = useState<Outcome & { round: number }>();
  const { isBusy, outcome, run } = useAction();
  const result = done ?? outcome;
  const weeks = weeksOf(month);
  const loading = useLoad<Period, Days>(
    ["calendar", { since: weeks[0]?.[0], until: weeks.at(-1)?.at(-1) }],
    loadPeriod,
    { pollWhile: ({ shares }) => shares.some(isShareInFlight) },
  );
  const period = loading.data;
  const slots = useSlots(weeks.at(-1)?.at(-1)).data;
  const entries = useMemo(
    () => (period ? [...entriesOf(period, connections), ...emptySlotEntries(slots ?? [])] : []),
    [period, connections, slots],
  );
  const setMonth = (next: string): void => go({ month: next });
  const [back, on] = isRTL()
    ? (["arrow-right-alt2", "arrow-left-alt2"] as const)
    : (["arrow-left-alt2", "arrow-right-alt2"] as const);

  function finish(message: string): void {
    setOpen(undefined);
    setDone({ status: "success", message, round: Date.now() });
  }

  function drop({ key, at }: Entry, day: string): void {
    const time = day + localTime(at).slice(day.length);
    setDone(undefined);
    run(async () => {
      if (time >= localTime(Date.now())) return moveShare(key, time);
      throw new Error(
        __("That time of day has passed. Open the share to choose a later one.", "crier"),
      );
    });
  }

  return (
    <div className="crier-stack">
      <div className="crier-row crier-row--apart">
        <h2 className="crier-month" aria-live="polite">
          {monthLabel(month)}
        </h2>
        <div className="crier-row">
          <Button
            variant="secondary"
            icon={back}
            label={__("Previous month", "crier")}
            onClick={() => setMonth(monthAfter(month, -1))}
          />
          <Button variant="secondary" onClick={() => setMonth(thisMonth())}>
            {__("Today", "crier")}
          </Button>
          <Button
            variant="secondary"
            icon={on}
            label={__("Next month", "crier")}
            onClick={() => setMonth(monthAfter(month, 1))}
          />
        </div>
      </div>
      {isBusy && <Pinned status="info" message={__("Moving the share…", "crier")} />}
      {!isBusy && result && <Pinned key={done?.round} {...result} />}
      <Loaded from={loading}>
        {({ isCutShort }) => (
          <>
            {isCutShort && (
              <Message status="warning">
                {__("This month has too many shares to show them all.", "crier")}
              </Message>
            )}
            <p className="crier-muted">
              {entries.length === 0
                ? __(
                    "Nothing was shared or is planned this month. To plan a share, open a post.",
                    "crier",
                  )
                : __(
                    "Drag a planned share to another day, or open it to move or cancel it.",
                    "crier",
                  )}
            </p>
            <Grid {...{ month, weeks, entries }} onOpen={setOpen} onDrop={drop} />
          </>
        )}
      </Loaded>
      {open && period && (
        <EntryDialog
          entry={open}
          period={period}
          onDone={finish}
          onClose={() => setOpen(undefined)}
        />
      )}
    </div>
  );
}
