// Other programs speak Mastodon's API, each with its own limits and its own way of counting.

import { z } from "zod";

/** What the health check learnt from the server, or else Mastodon's defaults. */
export const Facts = z.object({
  maxCharacters: z.int().default(500),
  linkLength: z.int().default(23),
  /** Every code point counts, those of a link too. */
  countsInFull: z.boolean().default(false),
  /** The account's default, on a server that does not apply it by itself. */
  visibility: z.string().optional(),
  maxPictures: z.int().default(4),
  maxVideoBytes: z.int().default(99 * 1024 ** 2),
});

export const Instance = z.object({
  version: z.string().default(""),
  source_url: z.string().nullish(),
  max_toot_chars: z.int().positive().optional(),
  configuration: z
    .object({
      statuses: z
        .object({
          max_characters: z.int().positive().optional(),
          characters_reserved_per_url: z.int().positive().optional(),
          max_media_attachments: z.int().positive().optional().catch(undefined),
        })
        .optional(),
      media_attachments: z
        .object({ video_size_limit: z.int().positive() })
        .optional()
        .catch(undefined),
    })
    .optional(),
});

/** GoToSocial states a length for links as Mastodon does, and does not go by it. */
const NOT_MASTODON = /gotosocial|compatible|akkoma|pleroma|^0\./i;

export function factsOf(
  { version, source_url, max_toot_chars, configuration }: z.output<typeof Instance>,
  accountDefault: string | undefined,
): z.input<typeof Facts> {
  const { max_characters = max_toot_chars, characters_reserved_per_url: linkLength } =
    configuration?.statuses ?? {};
  const isOther = NOT_MASTODON.test(`${version} ${source_url}`);
  return {
    maxCharacters: max_characters,
    linkLength,
    countsInFull: isOther || linkLength === undefined,
    visibility: /akkoma|pleroma/i.test(version) ? accountDefault : undefined,
    maxPictures: configuration?.statuses?.max_media_attachments,
    maxVideoBytes: configuration?.media_attachments?.video_size_limit,
  };
}
