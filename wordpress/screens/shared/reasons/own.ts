// The reasons that Crier gives on its own account. The compiler refuses a code that has no words here.
import { __ } from "@wordpress/i18n";
import type { NoModelCode } from "../../../../functions/src/channels/content/ai/adapt.ts";
import type { UpkeepCode } from "../../../../functions/src/channels/model/admission/changes.ts";
import type { SkipCode } from "../../../../functions/src/channels/model/reasons.ts";

/** Why a message was skipped, waits or was called off. */
export const STANDINGS: Record<SkipCode, string> = {
  post_private: __("The post is private, or has a password.", "crier"),
  post_unpublished: __("The post is no longer published.", "crier"),
  post_republished: __("The post has been published again.", "crier"),
  post_never_public: __("The post had not been public.", "crier"),
  post_reviewed: __("The post was published before this call for review went out.", "crier"),
  post_replaced: __("Another post has since taken this one’s place.", "crier"),
  post_too_old: __("The post is old enough to count as old news.", "crier"),
  post_not_yet_published: __("The post is dated in the future.", "crier"),
  importing: __("The post came from an import.", "crier"),
  already_announced: __("The post has been shared here before.", "crier"),
  already_waiting: __("An earlier share of the post has yet to go out.", "crier"),
  not_chosen: __("This channel was switched off for the post.", "crier"),
  not_subscribed: __("This channel is not set to get this kind of event.", "crier"),
  rules_not_met: __("The post does not meet this channel’s rules.", "crier"),
  not_nth_post: __("This channel passes over some posts, and it was this one’s turn.", "crier"),
  connection_paused: __("The channel is paused. This waits until it is resumed.", "crier"),
  connection_disabled: __(
    "The channel has stopped working. This waits until it is fixed.",
    "crier",
  ),
  too_many_held: __("Too many messages were already waiting for this channel.", "crier"),
  connection_deleted: __("The connection has been deleted.", "crier"),
  plan_required: __("Your plan does not include this channel. This waits until it does.", "crier"),
  site_suspended: __("This site is suspended. This waits until it is resumed.", "crier"),
  message_cap: __(
    "This month’s cap on messages is reached. This waits for next month, or a higher cap.",
    "crier",
  ),
  charge_cap: __(
    "This month’s cap on the channel’s charges is reached. This waits for next month, or a higher cap.",
    "crier",
  ),
  integration_removed: __("Crier no longer offers this channel.", "crier"),
  needs_reconnect: __("The channel needs reconnecting. This waits until then.", "crier"),
  flood: __("Many posts were published at once, so this one is held back.", "crier"),
  key_revoked: __(
    "It was sent with a site key that has been revoked, so it is held back.",
    "crier",
  ),
  discarded: __("It was held back, and then discarded.", "crier"),
  needs_approval: __("An editor must approve the text before it goes out.", "crier"),
  rejected_by_editor: __("An editor rejected the text.", "crier"),
  cancelled_by_user: __("Somebody cancelled it.", "crier"),
  delayed: __("It waits for the channel’s delay, quiet hours or gap between posts.", "crier"),
  planned: __("It waits for the time that was chosen.", "crier"),
  in_queue: __("It waits in the channel’s queue for a free slot.", "crier"),
  pick_dropped: __(
    "It was picked from the archive, but the post or the channel’s settings have changed since.",
    "crier",
  ),
  in_digest: __("It waits for the channel’s next digest.", "crier"),
  joined_digest: __("It is part of a digest.", "crier"),
  digest_changed: __(
    "One of its posts was withdrawn or cancelled. Any others go in a new digest.",
    "crier",
  ),
  digest_failed: __("Its digest never went out.", "crier"),
  repeat_dropped: __("The channel no longer repeats posts after this many days.", "crier"),
  repeat_overtaken: __("The next repeat of the post fell due first.", "crier"),
  backlog: __(
    "It waits its turn, because the channel is busy or other messages are ahead.",
    "crier",
  ),
  overloaded: __("Crier was too busy to send it, and will try again soon.", "crier"),
  restored: __(
    "It was waiting when Crier’s backup was taken, and may have gone out since.",
    "crier",
  ),
  restored_notice: __(
    "It was waiting when Crier’s backup was taken, and may no longer be true.",
    "crier",
  ),
  dispatch_failed: __(
    "Crier could not hand this to any channel, because of an error of its own.",
    "crier",
  ),
};

/** Why a message that is out has not been updated or removed. */
export const UPKEEP: Record<UpkeepCode, string> = {
  connection_deleted: __("The connection has been deleted.", "crier"),
  target_changed: __("The connection now leads somewhere else.", "crier"),
  not_possible: __("This channel has no way to do that.", "crier"),
  in_digest: __("It went out in a digest, which may hold other posts too.", "crier"),
  no_reference: __("The channel did not say which message is this one.", "crier"),
  words_kept: __(
    "Its words were written by AI, approved or typed for this share, so they stay.",
    "crier",
  ),
  unsettled: __(
    "It is not known whether the message arrived. That must be settled first.",
    "crier",
  ),
  never_settled: __("It is not known whether the message arrived.", "crier"),
  copy_may_remain: __(
    "A second copy may remain, which Crier cannot remove. Look for it on the channel.",
    "crier",
  ),
  key_revoked: __("The post was last changed with a site key that has been revoked.", "crier"),
  connection_stopped: __("It waits until the channel is back in service.", "crier"),
  flood: __("Many posts were withdrawn at once, so the removal is held back.", "crier"),
};

/** Why the template wrote a text, and not AI. */
export const NO_MODEL: Record<NoModelCode, string> = {
  no_key: __("AI is not set up, so this is the template’s text.", "crier"),
  refusal: __("AI declined to write about this post, so this is the template’s text.", "crier"),
  cut_off: __("AI gave no usable answer, so this is the template’s text.", "crier"),
  unusable: __("AI gave no usable answer, so this is the template’s text.", "crier"),
  outage: __("AI was not available, so this is the template’s text.", "crier"),
  turned_off: __("AI is turned off for this message.", "crier"),
  own_template: __("This text comes from the channel’s own template.", "crier"),
  budget_spent: __(
    "This month’s allowance for AI is spent, so this is the template’s text.",
    "crier",
  ),
};
