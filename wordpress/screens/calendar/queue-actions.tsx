import { Button } from "@wordpress/components";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { crier, type Share } from "../shared/api.ts";
import { ConfirmButton } from "../shared/dialogs.tsx";
import { OutcomeMessage } from "../shared/feedback.tsx";
import { useAction } from "../shared/hooks.ts";
import { timeLabel } from "../shared/status.tsx";

/** Resolves to what to tell the user. */
export async function moveInQueue(
  { id }: Share,
  move: { position: number; at?: "next" },
): Promise<string> {
  const { share } = await crier("PATCH /v1/shares/:id", { id, ...move });
  /* translators: %s: a date and a time. */
  return sprintf(__("The share has been moved to %s.", "crier"), timeLabel(share.at));
}

interface ActionsProps {
  share: Share;
  onDone(message: string): void;
}

/** A pick that is put first becomes a share like any other. */
export function JumpButton({ share, onDone }: ActionsProps): ReactElement {
  const { isBusy, outcome, run } = useAction();
  return (
    <>
      <Button
        variant="secondary"
        isBusy={isBusy}
        onClick={() => run(() => moveInQueue(share, { position: 1, at: "next" }).then(onDone))}
      >
        {__("Share next", "crier")}
      </Button>
      <OutcomeMessage outcome={outcome} />
    </>
  );
}

export function CancelButtons({ share, onDone }: ActionsProps): ReactElement {
  const { id, postId, isEvergreen } = share;
  const cancel = (message: string) => (): Promise<void> =>
    crier("POST /v1/shares/:id/cancel", { id }).then(() => onDone(message));

  async function exclude(): Promise<void> {
    await crier("PATCH /v1/posts/:id", { id: postId, evergreen: false });
    onDone(__("The post will not be picked again.", "crier"));
  }

  if (!isEvergreen)
    return (
      <ConfirmButton
        label={__("Do not share", "crier")}
        question={__("This share will be cancelled.", "crier")}
        isDestructive
        onConfirm={cancel(__("The share has been cancelled.", "crier"))}
      />
    );
  return (
    <>
      <ConfirmButton
        label={__("Skip", "crier")}
        question={__("The post rests as if it had been shared, and another is picked.", "crier")}
        onConfirm={cancel(__("The pick has been skipped.", "crier"))}
      />
      <ConfirmButton
        label={__("Never pick this post", "crier")}
        question={__(
          "It will not be picked for any channel. Its Crier panel can let it back in.",
          "crier",
        )}
        isDestructive
        onConfirm={exclude}
      />
    </>
  );
}
