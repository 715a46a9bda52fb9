/** Why something was not delivered: a stable code, and a sentence for the owner. */
export interface Reason {
  code: string;
  message: string;
  /** A bulk replay makes up for it, though its code would not say so. */
  isMissed?: true;
}

// `isStockReason` compares stored messages with these, so one that is reworded no longer matches
// what is already stored.
const MESSAGES = {
  post_private:
    "The post is private, has a password, or was sent with a status that is not public.",
  post_unpublished: "The post is no longer published.",
  post_republished: "The post has been published again.",
  post_never_public: "The post had not been public, so there is nothing to withdraw.",
  post_reviewed: "The post was published while this notice of its draft was held.",
  post_replaced: "Another post has since taken this one's id, as happens when a site is rebuilt.",
  post_too_old: "The post is older than the site's age limit. Share it again, or send it now.",
  post_not_yet_published: "The post is dated in the future. Send it again when it goes live.",
  importing: "The post came from an import.",
  already_announced:
    "The post has been sent here before, or is on its way. Share it again to repeat it.",
  already_waiting: "An earlier share of the post has not gone out yet, and stands for this one.",
  not_chosen: "The event named other connections.",
  not_subscribed: "The connection does not take this type of event.",
  rules_not_met: "The post does not match the connection's rules.",
  not_nth_post: "The connection takes only every Nth post.",
  connection_paused: "The connection is paused. This goes out when it is resumed.",
  connection_disabled: "The connection is disabled. This goes out once it is fixed.",
  too_many_held:
    "The connection already held 10,000 messages. Put it back into service, then replay what it missed.",
  connection_deleted: "The connection has been deleted, or was never this site's.",
  plan_required: "The site's plan does not include this channel. This goes out once it does.",
  site_suspended: "The operator has suspended the site. This goes out when it is resumed.",
  message_cap:
    "The site has sent all its messages for this month. This waits for next month, or a higher cap.",
  charge_cap:
    "The site has reached its cap on this channel's charges. This waits for next month, or a higher cap.",
  integration_removed: "This deployment no longer has the channel.",
  needs_reconnect: "The connection's credentials must be renewed. This goes out once they are.",
  flood: "Many posts were announced at once. Release or discard the held ones.",
  key_revoked: "It came from a key that has been revoked. Check it, then send it or cancel it.",
  discarded: "It was held, and then discarded on request.",
  needs_approval: "An editor must approve the text before it goes out.",
  rejected_by_editor: "An editor rejected the text.",
  cancelled_by_user: "It was cancelled on request.",
  delayed: "It waits for the connection's delay, quiet hours or minimum gap.",
  planned: "It waits for the time that it is planned for.",
  in_queue: "It waits in the connection's queue for a free slot.",
  pick_dropped:
    "It was picked from the archive. Since then the post has been shared, changed or excluded, or the settings have changed.",
  in_digest: "It waits for the connection's next digest.",
  joined_digest: "It is part of a digest, and ends as that digest's own delivery does.",
  digest_changed: "One of its posts was withdrawn or cancelled. Any others go in a new digest.",
  digest_failed: "Its digest never went out.",
  repeat_dropped: "The connection no longer repeats posts after this many days.",
  repeat_overtaken: "It waited so long that the next repeat of the post fell due.",
  backlog: "It waits its turn: the provider asked for a pause or is failing, or others are ahead.",
  overloaded:
    "Crier's database was too slow to confirm that it may still go. It is tried again soon.",
  restored:
    "It was waiting when the backup was taken, and may have gone since. Look for the message there, then resend it or mark it as sent.",
  restored_notice: "It was waiting when the backup was taken, and may no longer be true.",
  dispatch_failed: "Crier failed on this event again and again. Tell the operator, then replay it.",
} as const;

export type SkipCode = keyof typeof MESSAGES;

export function reason(code: SkipCode): Reason {
  return { code, message: MESSAGES[code] };
}

/** Whether the message is one of those above, and so quotes nobody. */
export function isStockReason({ code, message }: Reason): boolean {
  return MESSAGES[code as SkipCode] === message;
}
