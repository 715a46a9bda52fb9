/** Google's front end breaks off a streamed reply at 10 MB, and passes 32 MB of one whose length is stated. */
export const MAX_REPLY_BYTES = 32_000_000;
