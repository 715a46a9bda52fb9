// What went wrong at a channel. A channel may bring codes of its own, so these lists are never whole.
import { __ } from "@wordpress/i18n";
import type { OutboundErrorCode } from "../../../../functions/src/platform/outbound/errors.ts";

const NO_ANSWER: Record<OutboundErrorCode, string> = {
  blocked_address: __("The channel’s address is not a public HTTPS address.", "crier"),
  dns_error: __("The channel’s address could not be found.", "crier"),
  connection_refused: __("The channel’s server refused the connection.", "crier"),
  connection_reset: __("The connection broke before the channel had answered.", "crier"),
  tls_error: __("No secure connection could be made to the channel.", "crier"),
  timeout: __("The channel did not answer in time.", "crier"),
};

/** The code says all that there is to know. */
export const FAILURES = {
  ...NO_ANSWER,
  worker_lost: __("Crier stopped in the middle of sending it.", "crier"),
  internal_error: __(
    "Crier had an error of its own. If this goes on, tell whoever runs Crier for you.",
    "crier",
  ),
  operator_must_act: __(
    "This channel cannot work until whoever runs Crier for you has seen to it.",
    "crier",
  ),
  rate_limited: __("The channel asked Crier to wait.", "crier"),
  wait_too_long: __("The channel asked Crier to wait for more than a week.", "crier"),
  outcome_unknown: __("An earlier attempt may have arrived, and the channel cannot say.", "crier"),
  not_listed_yet: __("The channel cannot say yet whether it has the message.", "crier"),
  duplicate: __("The channel already has a message with these words.", "crier"),
  message_gone: __("The message is no longer on the channel.", "crier"),
  target_changed: __("The connection now leads somewhere else.", "crier"),
  video_processing: __("The channel is processing the video.", "crier"),
  no_audience: __("The connection needs you to choose where its messages go.", "crier"),
  needs_consent: __("The channel needs your consent again.", "crier"),
};

/** The channel’s own account follows these. */
export const REFUSALS = {
  rejected: __("The channel refused it.", "crier"),
  http_error: __("The channel answered with an error.", "crier"),
  provider_unavailable: __("The channel was not available.", "crier"),
  unclear_reply: __("The channel’s answer was unclear.", "crier"),
  redirected: __("The channel has moved to another address.", "crier"),
  unauthorized: __("The channel refused the connection’s credentials.", "crier"),
  account_blocked: __("The channel has blocked the account.", "crier"),
  no_permission: __("The account lacks a permission.", "crier"),
  missing_scope: __("The account lacks a permission.", "crier"),
  target_gone: __("The place that the connection leads to cannot be reached.", "crier"),
  quota_spent: __("The account’s allowance is spent.", "crier"),
  window_closed: __("It is too late to change the message.", "crier"),
  declined: __("This channel cannot take the post.", "crier"),
  no_picture: __("This channel needs a picture.", "crier"),
  no_video: __("This channel needs a video.", "crier"),
  video_refused: __("The channel cannot take the video.", "crier"),
  video_unreachable: __("Crier could not fetch the video from the site.", "crier"),
  template_failed: __("The channel’s template does not work for this post.", "crier"),
  mapping_failed: __("One of the channel’s fields could not be filled in.", "crier"),
  missing_field: __("A field that the channel needs is empty.", "crier"),
};
