// What the flood guard holds, which one call sends or discards whole.
import { __, _n, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import type { Item } from "../host/trouble.ts";
import { crier } from "../shared/api.ts";
import { ConfirmButton } from "../shared/dialogs.tsx";
import type { Answer } from "./receipt.tsx";

interface HeldProps {
  items: Item[];
  answer: Answer;
}

const CAUSES = Object.entries({
  flood: __("Many posts were published at once, so Crier held some back.", "crier"),
  post_too_old: __("Some posts waited so long that Crier held them back as old news.", "crier"),
});

const hasHeldRemovals = (items: Item[]): boolean => items.some(({ removal }) => removal === "held");

export function HeldPosts({ items, answer }: HeldProps): ReactElement | null {
  const causes = CAUSES.filter(([cause]) =>
    items.some(({ kind, code }) => kind === "held" && code === cause),
  );
  if (causes.length === 0) return null;

  async function send(): Promise<string> {
    const { count } = await crier("POST /v1/flood/release", { reason: "flood" });
    return sprintf(
      _n(
        /* translators: %d: a number of messages. */
        "%d message is no longer held back.",
        "%d messages are no longer held back.",
        count,
        "crier",
      ),
      count,
    );
  }

  async function discard(): Promise<string> {
    const { count } = await crier("POST /v1/flood/discard");
    return sprintf(
      /* translators: %d: a number of messages. */

      _n("%d message has been discarded.", "%d messages have been discarded.", count, "crier"),
      count,
    );
  }

  const effects = [
    __(
      "Every post that was held back will be announced. Posts that wait for their connection will still wait.",
      "crier",
    ),
    hasHeldRemovals(items) &&
      __("The removals that are held back will be carried out too.", "crier"),
  ];
  return (
    <div className="crier-card crier-row">
      <p>{causes.map(([, sentence]) => sentence).join(" ")}</p>
      <ConfirmButton
        label={__("Send them all", "crier")}
        question={effects.filter(Boolean).join(" ")}
        onConfirm={() => answer(send)}
      />
      <ConfirmButton
        label={__("Discard them all", "crier")}
        question={__(
          "No post that was held back will be announced. Posts that wait for their connection will still wait.",
          "crier",
        )}
        isDestructive
        onConfirm={() => answer(discard)}
      />
    </div>
  );
}

export function HeldRemovals({ items, answer }: HeldProps): ReactElement | null {
  if (!hasHeldRemovals(items)) return null;

  async function remove(): Promise<string> {
    const { count } = await crier("POST /v1/flood/release", { reason: "removal" });
    return sprintf(
      /* translators: %d: a number of messages. */

      _n("%d message is being removed.", "%d messages are being removed.", count, "crier"),
      count,
    );
  }

  async function keep(): Promise<string> {
    const { count } = await crier("POST /v1/flood/discard", { reason: "removal" });
    return sprintf(
      /* translators: %d: a number of messages. */
      _n("%d message stays up.", "%d messages stay up.", count, "crier"),
      count,
    );
  }

  return (
    <div className="crier-card crier-row">
      <p>
        {__(
          "Many posts were withdrawn at once, so Crier has left some of their messages up.",
          "crier",
        )}
      </p>
      <ConfirmButton
        label={__("Remove them all", "crier")}
        question={__(
          "These messages will be deleted from their channels, with their likes and replies.",
          "crier",
        )}
        isDestructive
        onConfirm={() => answer(remove)}
      />
      <ConfirmButton
        label={__("Keep them all", "crier")}
        question={__(
          "These messages will stay up, though their posts are no longer public.",
          "crier",
        )}
        onConfirm={() => answer(keep)}
      />
    </div>
  );
}
