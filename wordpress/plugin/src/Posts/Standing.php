<?php

declare(strict_types=1);

namespace Crier\Posts;

use WP_Post;

defined('ABSPATH') || exit;

/** Who may see a post, which decides what Crier may hear of it. */
final class Standing
{
    public const PUBLIC = 'public';
    public const PENDING = 'pending';
    public const PRIVATE = 'private';
    public const PASSWORD = 'password';
    /** A draft, a scheduled or trashed post, or none at all. */
    public const ABSENT = 'absent';

    /** @param ?bool $isGuarded For a former state of the post, since the filter sees today's terms and meta. */
    public static function of(?WP_Post $post, ?bool $isGuarded = null): string
    {
        if (!$post) {
            return self::ABSENT;
        }
        if ($post->post_status === 'private' || ($isGuarded ?? self::isGuarded($post))) {
            return self::PRIVATE;
        }
        if ($post->post_password !== '') {
            return self::PASSWORD;
        }
        return ['publish' => self::PUBLIC, 'pending' => self::PENDING][$post->post_status] ?? self::ABSENT;
    }

    public static function isGuarded(WP_Post $post): bool
    {
        /**
         * Lets a membership plugin keep a whole post from Crier.
         *
         * @param bool $isPrivate
         * @param WP_Post $post
         */
        return (bool) apply_filters('crier_post_is_private', $post->post_status === 'private', $post);
    }

    public static function isSecret(string $standing): bool
    {
        return $standing === self::PRIVATE || $standing === self::PASSWORD;
    }
}
