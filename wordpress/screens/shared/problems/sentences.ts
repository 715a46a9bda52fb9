import { __, sprintf } from "@wordpress/i18n";
import { inFormUnit, labelOf } from "./fields.ts";
import { inFormWords, quoted, type Titled } from "./form-words.ts";
import type { Issue } from "./refusal.ts";

/** Each `%(name)s` is one of the issue's values. */
const ABOUT_A_FIELD = {
  required: __("Fill this in.", "crier"),
  not_a_number: __("Enter a number.", "crier"),
  not_a_whole_number: __("Enter a whole number.", "crier"),
  /* translators: %(options)s: a list of values. */
  not_one_of: __("Choose one of these: %(options)s.", "crier"),
  not_offered: __("The account has no such choice. Choose one from the list.", "crier"),
  /* translators: %(minimum)s: a number. */
  too_small: __("Enter at least %(minimum)s.", "crier"),
  /* translators: %(maximum)s: a number. */
  too_big: __("Enter at most %(maximum)s.", "crier"),
  /* translators: %(minimum)s: a number. */
  too_short: __("Use at least %(minimum)s characters.", "crier"),
  /* translators: %(maximum)s: a number. */
  too_long: __("Use at most %(maximum)s characters.", "crier"),
  /* translators: %(maximum)s: a number. */
  too_many: __("List at most %(maximum)s.", "crier"),
  not_an_address: __("Enter a full address, such as https://example.com/hello.", "crier"),
  not_a_time: __("Enter a date and a time.", "crier"),
  not_a_language: __("Enter a language code, such as de or fr-FR.", "crier"),
  not_comparable: __("Compare with a number, or with a date such as 2027-03-10.", "crier"),
  same_as_start: __("They must end at another time than they start.", "crier"),
  in_the_past: __("That time is in the past. Choose a later one.", "crier"),
  /* translators: %(days)s: a number. */
  too_far_ahead: __("Choose a time within the next %(days)s days.", "crier"),
  too_long_with_link: __(
    /* translators: %(channel)s: a channel, such as Slack. */
    "It is too long for %(channel)s together with the post’s link. Shorten it.",
    "crier",
  ),
  /* translators: %(reason)s: what is wrong with a template. */
  bad_template: __("It cannot be used. %(reason)s", "crier"),
  /* translators: %(name)s: a mistyped variable, %(line)s: a number, %(known)s: a list of variables. */
  unknown_variable: __('"%(name)s" on line %(line)s is not one of %(known)s.', "crier"),
  /* translators: %(typed)s: a placeholder such as {title}, %(variable)s: a variable. */
  foreign_placeholder: __("%(typed)s would be posted as it is. Write {{ %(variable)s }}.", "crier"),
  mapped_twice: __("Two fields go into this one. Remove one of them.", "crier"),
  /* translators: %(options)s: a list of fields. */
  needs_one_of: __("Fill at least one of these: %(options)s.", "crier"),
  always_on: __("On this channel it cannot be turned off.", "crier"),
  not_with_digest: __("This does not work for posts that go in a digest.", "crier"),
  not_with_approval: __("A digest cannot wait for approval. Turn off one of the two.", "crier"),
  enter_again: __("Enter it again, since you have changed where it is sent.", "crier"),
};

const BY_THEMSELVES = {
  /* translators: %(field)s: a field's label, %(reason)s: what a channel says of it, such as "must be a number." */
  invalid: __("%(field)s %(reason)s", "crier"),
  refused: "%(reason)s",
  /* translators: %(reason)s: a network error. */
  no_answer: __("The channel could not be checked, so nothing was saved. %(reason)s", "crier"),
  /* translators: %(channel)s: a channel, such as Slack. */
  unsupported: __("%(channel)s does not offer this.", "crier"),
  needs_plan: __(
    /* translators: %(channel)s: a channel, such as Slack, %(plan)s: the name of a plan. */
    "%(channel)s needs the %(plan)s plan. Ask whoever runs your Crier service.",
    "crier",
  ),
  /* translators: %(maximum)s: a number. */
  too_many_connections: __("A site can have %(maximum)s connections. Delete one first.", "crier"),
  period_too_long: __("That is too much to export at once. Choose a shorter period.", "crier"),
  no_digest: __("This channel no longer sends a digest.", "crier"),
  app_changed: __("The app has changed again. Review it once more.", "crier"),
  already_asked: __("This has been asked for already, and goes as soon as it may.", "crier"),
  in_digest: __("This post is part of a digest. Send the digest instead.", "crier"),
  may_repeat: __(
    "Nothing was sent, because the channel already has this post, or may have.",
    "crier",
  ),
  other_share_waiting: __(
    "Another share of this post is waiting to go to the same place. Send or cancel that one.",
    "crier",
  ),
  text_changed: __("The text has changed since you read it. Read it again.", "crier"),
  unknown_post: __("This post has not reached Crier yet. Try again in a moment.", "crier"),
  post_not_public: __("The post is not public, so it cannot be shared.", "crier"),
  too_many_plans: __(
    /* translators: %(maximum)s: a number. */
    "A post can have %(maximum)s planned shares on a channel. Cancel one first.",
    "crier",
  ),
  held_for_owner: __("The share is held until an administrator sends or discards it.", "crier"),
  no_longer_waiting: __(
    "The share is no longer waiting: it has gone out, is going, or has ended.",
    "crier",
  ),
  no_slots: __("The channel has no slots. Add some under Queue in its settings.", "crier"),
  not_in_queue: __("The share is no longer in the queue.", "crier"),
  behind_new_posts: __("New posts go before posts from the archive.", "crier"),
  on_its_way: __("The share is still on its way. Cancel it first.", "crier"),
  not_live: __("The share is not live, so there is no message to change.", "crier"),
  cannot_edit: __("This message cannot be edited. Remove it, and share the post again.", "crier"),
  cannot_remove: __("This channel cannot take back what it has sent.", "crier"),
  needs_approval: __(
    "Nobody has approved the new words. Remove the message, and share the post again.",
    "crier",
  ),
  /* translators: %(reason)s: why the AI model gave no text. */
  model_failed: __("%(reason)s Write the text yourself, or try again later.", "crier"),
  /* translators: %(url)s: the address of a site. */
  other_site: __("The key belongs to %(url)s. Each site or copy needs its own key.", "crier"),
  wrong_status: __("That is no longer possible, because the message has moved on.", "crier"),
};

const SENTENCES: Record<Issue["code"], string> = { ...ABOUT_A_FIELD, ...BY_THEMSELVES };

const BY_STATUS: Record<string, string> = {
  delivered: __("This message has been delivered in the meantime.", "crier"),
  sending: __("This message is being sent right now.", "crier"),
  scheduled: __("This message is already on its way.", "crier"),
  cancelled: __("This message has been cancelled or rejected in the meantime.", "crier"),
  failed: __("This message has failed in the meantime.", "crier"),
  awaiting_approval: __("This message awaits approval. Approve its text first.", "crier"),
};

/** What a form knows of the field that an issue is about. */
export interface FieldWords {
  label?: string;
  /** The schema of the channel's config. */
  config?: Titled;
}

export function sentenceOf(issue: Issue, words: FieldWords = {}): string {
  const { code, field, values = {} } = issue;
  const label = words.label ?? labelOf(field, words.config);
  const shown = Object.entries(values).map(([name, value]) => {
    if (typeof value === "number") return [name, inFormUnit(field, value).toLocaleString()];
    if (Array.isArray(value)) return [name, value.join(", ")];
    const isChannels = name === "reason" && code !== "bad_template";
    return [name, isChannels ? inFormWords(value, words.config) : value];
  });
  const filled: Record<string, string> = {
    ...Object.fromEntries(shown),
    field: label ? quoted(label) : __("A value", "crier"),
  };
  const pattern = (code === "wrong_status" && BY_STATUS[String(values.status)]) || SENTENCES[code];
  const sentence = pattern.replace(/%\((\w+)\)s/g, (_, name: string) => filled[name] ?? "");
  /* translators: 1: the label of a field, 2: what is wrong with it. */
  return label && code in ABOUT_A_FIELD
    ? sprintf(__("%1$s: %2$s", "crier"), label, sentence)
    : sentence;
}
