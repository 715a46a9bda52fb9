import { useEffect, useState } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { mount, page } from "./host/page.ts";
import { useSavedChoices } from "./host/saved-choices.ts";
import { LOOK_MS } from "./post/outlook.ts";
import type { Draft, EditedPost } from "./post/post.ts";
import { Sharing } from "./post/sharing.tsx";
import { Message } from "./shared/feedback.tsx";
import { keepFocus } from "./shared/focus.ts";

interface SavedPost extends Omit<EditedPost, "readDraft" | "isSecret"> {
  id: number;
  /** A filter keeps it from Crier, whatever its visibility. */
  isGuarded: boolean;
  /** Null while it takes its date from its publishing. */
  date: string | null;
}

declare const tinymce:
  | { get(id: string): { isHidden(): boolean; getContent(): string } | null }
  | undefined;

const fieldValue = (selector: string): string | undefined =>
  document.querySelector<HTMLInputElement>(selector)?.value;

function numberIn(selector: string): number | undefined {
  const value = fieldValue(selector);
  return value === undefined ? undefined : Number(value);
}

/** The form always shows a date, which counts only once it has been changed. */
function typedDate(): string | undefined {
  const [typed, shown] = ["#", "#hidden_"].map((prefix) => {
    const part = (name: string): string | undefined => fieldValue(prefix + name)?.padStart(2, "0");
    return `${part("aa")}-${part("mm")}-${part("jj")}T${part("hh")}:${part("mn")}`;
  });
  return typed === shown ? undefined : typed;
}

function isSecretInForm(): boolean {
  const visibility =
    fieldValue("input[name=visibility]:checked") ?? fieldValue("#hidden-post-visibility");
  return (
    visibility === "private" || (visibility === "password" && fieldValue("#post_password") !== "")
  );
}

function readDraft(saved: SavedPost): Draft {
  // The visual editor copies its text to the form only on saving.
  const visual = typeof tinymce === "undefined" ? null : tinymce.get("content");
  const draft = {
    title: fieldValue("#title"),
    excerpt: fieldValue("#excerpt"),
    slug: fieldValue("#post_name"),
    date: typedDate() ?? saved.date ?? undefined,
    isPublic: !isSecretInForm(),
    content: visual && !visual.isHidden() ? visual.getContent() : fieldValue("#content"),
    imageId: numberIn("#_thumbnail_id"),
    authorId: numberIn("#post_author_override"),
    parentId: numberIn("#parent_id"),
  };
  const [termIds, termNames]: [Draft["termIds"], Draft["termNames"]] = [{}, {}];
  for (const { name } of page.taxonomies) {
    const checklist = document.getElementById(`${name}checklist`);
    const ticked = checklist?.querySelectorAll<HTMLInputElement>("input:checked");
    if (ticked) termIds[name] = [...ticked].map(({ value }) => Number(value));
    const typed = fieldValue(`[id="tax-input-${name}"]`);
    if (typed !== undefined)
      termNames[name] = typed
        .split(/[,،、]/)
        .map((each) => each.trim())
        .filter(Boolean);
  }
  return { ...draft, termIds, termNames };
}

function Box({ saved }: { saved: SavedPost }): ReactElement {
  const { choices, setChoices, error, isSaved } = useSavedChoices(saved.id, saved.choices);
  const [isSecret, setSecret] = useState(isSecretInForm);
  useEffect(() => {
    const look = (): void => setSecret(isSecretInForm());
    const timer = setInterval(look, LOOK_MS);
    return () => clearInterval(timer);
  }, []);
  const post = {
    ...saved,
    isSecret: isSecret || saved.isGuarded,
    choices,
    readDraft: () => readDraft(saved),
  };
  const failure = error && (
    <Message status="error">
      {sprintf(
        /* translators: %s: the reason, as a sentence. */
        __("Your choices are not saved yet. Save the post to keep them. %s", "crier"),
        error,
      )}
    </Message>
  );
  const progress = isSaved
    ? __("Your choices are saved.", "crier")
    : __("Saving your choices…", "crier");
  return (
    <>
      {failure}
      <Sharing post={post} onChange={setChoices} saving={failure || progress} />
      <input type="hidden" name="crier_choices" value={JSON.stringify(choices)} />
    </>
  );
}

keepFocus();
const container = document.getElementById("crier-box");
if (container?.dataset.post) mount(<Box saved={JSON.parse(container.dataset.post)} />, container);
