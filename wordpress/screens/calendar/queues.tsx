import { Button } from "@wordpress/components";
import { useContext, useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { page } from "../host/page.ts";
import { crier, type Share, type Slot } from "../shared/api.ts";
import { type Loading, useLoad } from "../shared/cache.ts";
import { ChannelsContext, ConnectionName } from "../shared/connections.tsx";
import { Loaded } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { Pinned } from "../shared/pinned.tsx";
import { Badge, isShareInFlight, standingOf, Time } from "../shared/status.tsx";
import { NO_TITLE } from "../shared/titles.ts";
import { PlanDialog } from "./plan-dialog.tsx";
import { moveInQueue } from "./queue-actions.tsx";

const EMPTY_SLOTS_SHOWN = 3;

type Queued = NonNullable<Slot["share"]>;

/** A site with no slots asks for none. */
export function useSlots(until?: string): Loading<Slot[]> {
  const hasSlots = useHasSlots();
  return useLoad<Slot[], { until?: string; hasSlots: boolean }>(
    ["slots", { until, hasSlots }],
    async () => (hasSlots ? (await crier("GET /v1/slots", { until })).data : []),
    { pollWhile: (slots) => slots.some(({ share }) => share && isShareInFlight(share)) },
  );
}

export function useHasSlots(): boolean {
  return useContext(ChannelsContext).connections.some(({ settings }) => settings.slots?.length);
}

/** Each channel's queue as a list, in the order that it goes. */
export function Queues(): ReactElement {
  const { connections } = useContext(ChannelsContext);
  const slots = useSlots();
  const [open, setOpen] = useState<Queued>();
  const [round, setRound] = useState(0);
  const { isBusy, outcome, run } = useAction();
  const tell = (job: () => Promise<string>): Promise<void> =>
    run(job).then(() => setRound(round + 1));

  return (
    <div className="crier-stack">
      {!isBusy && outcome && <Pinned key={round} {...outcome} />}
      <Loaded from={slots}>
        {(all) =>
          connections
            .filter(({ settings }) => settings.slots?.length)
            .map(({ id, name }) => (
              <section key={id} className="crier-card crier-stack" aria-label={name}>
                <h2>
                  <ConnectionName connectionId={id} />
                </h2>
                <Queue
                  slots={all.filter(({ connectionId }) => connectionId === id)}
                  onOpen={setOpen}
                  onMove={(share, position) => tell(() => moveInQueue(share, { position }))}
                />
              </section>
            ))
        }
      </Loaded>
      {open && (
        <PlanDialog
          share={open}
          post={{ title: open.note ? __("Note", "crier") : open.title || NO_TITLE }}
          onDone={(message) => tell(async () => message).then(() => setOpen(undefined))}
          onClose={() => setOpen(undefined)}
        />
      )}
    </div>
  );
}

interface QueueProps {
  slots: Slot[];
  onOpen(share: Queued): void;
  onMove(share: Share, position: number): void;
}

function Queue({ slots, onOpen, onMove }: QueueProps): ReactElement {
  const shares = slots.flatMap(({ share }) => share ?? []);
  const shown = slots.filter(
    ({ share }, index) => share || index < shares.length + EMPTY_SLOTS_SHOWN,
  );

  function step(share: Queued, by: -1 | 1, label: string, name: string): ReactElement {
    const index = shares.indexOf(share) + by;
    const other = shares[index];
    // A disabled button would lose the keyboard's focus as its share reaches the end.
    const isAtEnd = !other || other.isEvergreen !== share.isEvergreen;
    return (
      <Button
        variant="tertiary"
        aria-label={name}
        aria-disabled={isAtEnd}
        onClick={() => isAtEnd || onMove(share, index + 1)}
      >
        {label}
      </Button>
    );
  }

  return (
    <ol className="crier-queue">
      {shown.map(({ at, share }) => {
        if (!share)
          return (
            <li key={at} className="crier-muted">
              <Time iso={at} />
              {__("Empty slot", "crier")}
            </li>
          );
        const title = share.title || NO_TITLE;
        return (
          <li key={share.id}>
            <Time iso={share.at} />
            <span className="crier-row">
              {page.canApprove ? (
                <Button
                  variant="link"
                  aria-haspopup="dialog"
                  dir="auto"
                  onClick={() => onOpen(share)}
                >
                  {title}
                </Button>
              ) : (
                <span dir="auto">{title}</span>
              )}
              <Badge {...standingOf(share)} />
            </span>
            {page.canApprove && (
              <span>
                {step(
                  share,
                  -1,
                  __("Earlier", "crier"),
                  sprintf(
                    __(/* translators: %s: the title of a post. */ "Earlier: %s", "crier"),
                    title,
                  ),
                )}
                {step(
                  share,
                  1,
                  __("Later", "crier"),
                  sprintf(
                    __(/* translators: %s: the title of a post. */ "Later: %s", "crier"),
                    title,
                  ),
                )}
              </span>
            )}
          </li>
        );
      })}
    </ol>
  );
}
