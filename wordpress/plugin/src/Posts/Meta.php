<?php

declare(strict_types=1);

namespace Crier\Posts;

use WP_Post;

defined('ABSPATH') || exit;

/**
 * What the plugin keeps on a post. Each value names its post, so that the copy
 * which a cloning plugin makes is ignored and a clone starts afresh.
 */
final class Meta
{
    public const CHOICES = '_crier_choices';
    public const ANNOUNCEMENT = '_crier_announcement';
    public const PUBLIC_BEFORE = '_crier_public_before';
    public const GUARDED = '_crier_guarded';
    public const OPEN = '_crier_open';
    public const UID = '_crier_uid';
    public const KEYS = [self::CHOICES, self::ANNOUNCEMENT, self::PUBLIC_BEFORE, self::GUARDED, self::OPEN, self::UID];

    private const CONNECTION_ID = '^con_[0-9a-f]+$';

    /** On the site's own clock. */
    public const TIME_SCHEMA = ['type' => 'string', 'pattern' => '^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d)?$'];

    public const TEXT_SCHEMA = ['type' => 'string', 'maxLength' => 5000];

    private const IMAGE_FIELDS = [
        'url' => ['type' => 'string', 'maxLength' => 2000],
        'alt' => ['type' => 'string', 'maxLength' => 1000],
    ];

    public const PICTURE_SCHEMA = [
        'type' => 'object',
        'additionalProperties' => false,
        'properties' => [
            'use' => ['type' => 'string', 'enum' => ['image', 'gallery', 'card', 'none']],
            'images' => [
                'type' => 'array',
                'minItems' => 1,
                'maxItems' => 30,
                'items' => ['type' => 'object', 'additionalProperties' => false, 'required' => ['url'], 'properties' => self::IMAGE_FIELDS],
            ],
        ] + self::IMAGE_FIELDS,
    ];

    /** Only what is off is stored, so a channel connected after scheduling still gets the post. */
    public const CHOICES_SCHEMA = [
        'type' => 'object',
        'additionalProperties' => false,
        'properties' => [
            'off' => ['type' => 'array', 'items' => ['type' => 'string', 'maxLength' => 64]],
            'texts' => [
                'type' => 'object',
                'additionalProperties' => false,
                'patternProperties' => [self::CONNECTION_ID => self::TEXT_SCHEMA],
            ],
            'pictures' => [
                'type' => 'object',
                'additionalProperties' => false,
                'patternProperties' => [self::CONNECTION_ID => self::PICTURE_SCHEMA],
            ],
            'times' => [
                'type' => 'object',
                'additionalProperties' => false,
                'patternProperties' => [self::CONNECTION_ID => self::TIME_SCHEMA],
            ],
        ],
    ];

    /** @return array{off: string[], texts: object, pictures: object, times: object} */
    public static function choices(int $postId): array
    {
        $stored = self::read($postId, self::CHOICES);
        return [
            'off' => $stored['off'] ?? [],
            'texts' => (object) ($stored['texts'] ?? []),
            'pictures' => (object) ($stored['pictures'] ?? []),
            'times' => (object) ($stored['times'] ?? []),
        ];
    }

    /** @param array $choices Valid by `CHOICES_SCHEMA`. */
    public static function saveChoices(int $postId, array $choices): void
    {
        self::write($postId, self::CHOICES, $choices);
    }

    /** The id of the event that last announced the post to all its channels. */
    public static function announcement(int $postId): ?string
    {
        return self::read($postId, self::ANNOUNCEMENT)['eventId'] ?? null;
    }

    /** @param bool $isFirst Whether this is the first that the service hears of the post as a public one. */
    public static function saveAnnouncement(int $postId, string $eventId, bool $isFirst): void
    {
        self::write($postId, self::ANNOUNCEMENT, ['eventId' => $eventId, 'isFirst' => $isFirst]);
    }

    /** That, or a later share by hand on one channel. */
    public static function lastEvent(int $postId): ?string
    {
        return self::read($postId, self::ANNOUNCEMENT)['sharedByHand'] ?? self::announcement($postId);
    }

    public static function saveShareByHand(int $postId, string $eventId): void
    {
        self::write($postId, self::ANNOUNCEMENT, ['eventId' => self::announcement($postId), 'sharedByHand' => $eventId]);
    }

    public static function firstAnnouncement(int $postId): ?string
    {
        return empty(self::read($postId, self::ANNOUNCEMENT)['isFirst']) ? null : self::announcement($postId);
    }

    /** Notes that readers have had the post, under this date, without Crier announcing it. */
    public static function savePublicBefore(WP_Post $post): void
    {
        self::identify($post->ID);
        self::write($post->ID, self::PUBLIC_BEFORE, ['date' => $post->post_date_gmt]);
    }

    /** Whether publishing only brings back such a post. An author who gives it a later date means it as news. */
    public static function isNoNews(WP_Post $post): bool
    {
        return !self::announcement($post->ID) && $post->post_date_gmt <= (self::read($post->ID, self::PUBLIC_BEFORE)['date'] ?? '');
    }

    /** What `Standing::isGuarded` said at the last save, if that is known. A post that was shared was not guarded. */
    public static function wasGuarded(int $postId): ?bool
    {
        return self::read($postId, self::GUARDED)['is'] ?? (self::lastEvent($postId) ? false : null);
    }

    public static function saveGuarded(int $postId, bool $isGuarded): void
    {
        self::write($postId, self::GUARDED, ['is' => $isGuarded]);
    }

    /** Whether a visitor could read all of the post when the service last got it. */
    public static function wasOpen(int $postId): bool
    {
        return self::read($postId, self::OPEN)['is'] ?? self::lastEvent($postId) !== null;
    }

    /** Whether the service has had the post, by an event or by an import. */
    public static function isKnown(int $postId): bool
    {
        return self::lastEvent($postId) !== null || self::read($postId, self::OPEN) !== [];
    }

    public static function saveOpen(int $postId, bool $isOpen): void
    {
        self::write($postId, self::OPEN, ['is' => $isOpen]);
    }

    /**
     * What an event names the post by. The `uid` tells it from a post that had its id before the site was rebuilt.
     * A post that the service knows without one never gets one, since it would be taken for a new post.
     *
     * @param bool $wasInReview A call for review has left no other trace.
     * @return array{id: int, uid?: string}
     */
    public static function identify(int $postId, bool $wasInReview = false): array
    {
        if (!self::read($postId, self::UID)) {
            $isKnown = $wasInReview || self::lastEvent($postId) || self::read($postId, self::PUBLIC_BEFORE);
            self::write($postId, self::UID, $isKnown ? [] : ['uid' => bin2hex(random_bytes(16))]);
        }
        return ['id' => $postId] + wp_array_slice_assoc(self::read($postId, self::UID), ['uid']);
    }

    /** Whether this is a copy of another post's value, which must not replace the post's own. */
    public static function isCopy(int $postId, string $key, $value): bool
    {
        return in_array($key, self::KEYS, true) && is_array($value) && ($value['postId'] ?? $postId) !== $postId;
    }

    private static function read(int $postId, string $key): array
    {
        $value = get_post_meta($postId, $key, true);
        return is_array($value) && ($value['postId'] ?? null) === $postId ? $value : [];
    }

    private static function write(int $postId, string $key, array $value): void
    {
        update_post_meta($postId, $key, wp_slash(['postId' => $postId] + $value));
    }
}
