import { Button } from "@wordpress/components";
import { useContext, useState } from "@wordpress/element";
import { __ } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { go, useQuery } from "../host/address.ts";
import { page } from "../host/page.ts";
import { ChannelsContext, WithChannels } from "../shared/connections.tsx";
import { Pinned } from "../shared/pinned.tsx";
import { MonthView } from "./month-view.tsx";
import { NoteDialog } from "./note-dialog.tsx";
import { Queues, useHasSlots } from "./queues.tsx";

export function CalendarScreen(): ReactElement {
  return (
    <div className="crier-stack">
      <WithChannels>
        <Views />
      </WithChannels>
    </div>
  );
}

function Views(): ReactElement {
  const { view } = useQuery();
  const hasSlots = useHasSlots();
  const isQueue = hasSlots && view === "queue";
  const { catalog, connections } = useContext(ChannelsContext);
  const [first, ...others] = connections.filter(
    ({ integrationId }) => catalog.find(({ id }) => id === integrationId)?.takesNotes,
  );
  const [isWriting, setWriting] = useState(false);
  const [written, setWritten] = useState("");
  function close(message: string): void {
    setWriting(false);
    setWritten(message);
  }
  const views = [
    { name: "", label: __("Month", "crier"), isShown: !isQueue },
    { name: "queue", label: __("Queue", "crier"), isShown: isQueue },
  ];
  return (
    <>
      <div className="crier-row crier-row--apart">
        <div className="crier-row">
          {hasSlots &&
            views.map(({ name, label, isShown }) => (
              <Button
                key={name}
                variant={isShown ? "primary" : "secondary"}
                aria-current={isShown}
                onClick={() => go({ view: name })}
              >
                {label}
              </Button>
            ))}
        </div>
        {first && page.canApprove && (
          <Button variant="secondary" aria-haspopup="dialog" onClick={() => setWriting(true)}>
            {__("Write a note", "crier")}
          </Button>
        )}
      </div>
      {written && !isWriting && <Pinned status="success" message={written} />}
      {first && isWriting && (
        <NoteDialog connections={[first, ...others]} onDone={close} onClose={() => close("")} />
      )}
      {isQueue ? <Queues /> : <MonthView />}
    </>
  );
}
