import { TextareaControl } from "@wordpress/components";
import { createElement } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { drawMessage } from "../../../client/message/draw.ts";
import type { Part } from "../../../functions/src/channels/contracts/message.ts";
import { page } from "../host/page.ts";
import { crier, type Delivery } from "../shared/api.ts";
import { ConfirmButton } from "../shared/dialogs.tsx";
import { explain } from "../shared/reasons.ts";
import { AnswerButton } from "./answer-button.tsx";
import { DeliverySummary, titleOf } from "./delivery-parts.tsx";
import type { Draft } from "./drafts.ts";
import type { Answer } from "./receipt.tsx";

interface ApprovalProps {
  delivery: Delivery;
  typed?: string;
  /** With nothing, the typed words have served. */
  onDraft(draft?: Draft): void;
  answer: Answer;
}

function textOf({ content }: Delivery): string {
  return String(content?.payload.text ?? "");
}

function subjectOf({ content }: Delivery): string | undefined {
  return content?.payload.subject ? String(content.payload.subject) : undefined;
}

/** The text as its thread divides it, or the whole post that goes with it. */
function Layout({ content }: Pick<Delivery, "content">): ReactElement | null {
  const { parts, html } = content?.payload ?? {};
  const shown: Part[] = [
    ...(Array.isArray(parts) ? parts : []).map(
      (text, index): Part => ({ kind: index ? "reply" : "text", text }),
    ),
    ...(typeof html === "string" ? [{ kind: "html", html, text: "" } as const] : []),
  ];
  if (shown.length === 0) return null;
  return drawMessage<ReactElement>(createElement, {
    parts: shown,
    look: { layout: html ? "mail" : "feed", accent: "#135e96" },
    pictureAt: String,
    frameTitle: __("The whole post", "crier"),
  });
}

export function Approval({ delivery, typed, onDraft, answer }: ApprovalProps): ReactElement {
  const { id, content } = delivery;
  const [title, subject] = [titleOf(delivery), subjectOf(delivery)];

  async function approve(): Promise<void> {
    const seen =
      typed === undefined
        ? delivery
        : (await crier("POST /v1/deliveries/:id/edit", { id, text: typed })).delivery;
    // Given the text, the service refuses if it has changed since it was read here.
    await crier("POST /v1/deliveries/:id/approve", {
      id,
      text: textOf(seen),
      subject: subjectOf(seen),
    });
    onDraft();
  }

  async function regenerate(): Promise<string> {
    const written = (await crier("POST /v1/deliveries/:id/regenerate", { id })).delivery;
    onDraft();
    return textOf(written) === (typed ?? textOf(delivery))
      ? __("The text was written again, and came out the same.", "crier")
      : __("The text has been written again.", "crier");
  }

  async function reject(): Promise<void> {
    await crier("POST /v1/deliveries/:id/reject", { id });
    onDraft();
  }

  const again = __("Write it again", "crier");
  return (
    <article className="crier-card crier-stack">
      <h2 dir="auto">{title}</h2>
      <DeliverySummary delivery={delivery} />
      {subject && (
        <p dir="auto">
          {sprintf(
            /* translators: %s: a newsletter's subject line. */
            __("Subject: %s", "crier"),
            subject,
          )}
        </p>
      )}
      <TextareaControl
        label={__("Text", "crier")}
        help={typed === undefined && content?.reason ? explain(content.reason) : undefined}
        rows={6}
        readOnly={!page.canApprove}
        value={typed ?? textOf(delivery)}
        onChange={(text) => onDraft(text === textOf(delivery) ? undefined : { title, text })}
      />
      {typed === undefined && <Layout content={content} />}
      {page.canApprove && (
        <div className="crier-row">
          <AnswerButton
            variant="primary"
            label={__("Approve", "crier")}
            onPress={() => answer(approve, { follow: id, isApproval: true })}
          />
          {typed === undefined ? (
            <AnswerButton label={again} onPress={() => answer(regenerate, { follow: id })} />
          ) : (
            <ConfirmButton
              label={again}
              question={__("The words that you typed will be lost.", "crier")}
              onConfirm={() => answer(regenerate, { follow: id })}
            />
          )}
          <ConfirmButton
            variant="tertiary"
            isDestructive
            label={__("Reject", "crier")}
            question={__("The post will not be shared on this channel.", "crier")}
            onConfirm={() => answer(reject, { follow: id })}
          />
        </div>
      )}
    </article>
  );
}
