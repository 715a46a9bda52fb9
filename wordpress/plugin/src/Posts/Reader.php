<?php

declare(strict_types=1);

namespace Crier\Posts;

use WP_Post;
use WP_Query;

defined('ABSPATH') || exit;

/** Stands in for a logged-out visitor, so that plugins which restrict content do restrict it. */
final class Reader
{
    private const GLOBALS = ['post', 'wp_query', 'wp_the_query', 'id', 'authordata', 'page', 'pages', 'multipage', 'more', 'numpages'];

    /** Runs `$read` as nobody, inside the main loop of the post's own page. */
    public static function visit(WP_Post $post, callable $read): array
    {
        $userId = get_current_user_id();
        $saved = array_map(static fn (string $name) => $GLOBALS[$name] ?? null, self::GLOBALS);
        // Some shortcodes print instead of returning.
        ob_start();
        try {
            wp_set_current_user(0);
            $GLOBALS['wp_query'] = $GLOBALS['wp_the_query'] = self::queryFor($post);
            $GLOBALS['post'] = $post;
            $GLOBALS['wp_query']->setup_postdata($post);
            return $read();
        } finally {
            ob_end_clean();
            foreach (array_combine(self::GLOBALS, $saved) as $name => $value) {
                $GLOBALS[$name] = $value;
            }
            wp_set_current_user($userId);
        }
    }

    /** Filled in by hand, because the database would not show a visitor a draft. */
    private static function queryFor(WP_Post $post): WP_Query
    {
        $query = new WP_Query();
        $query->parse_query([$post->post_type === 'page' ? 'page_id' : 'p' => $post->ID]);
        $query->posts = [$post];
        $query->post_count = 1;
        $query->post = $post;
        $query->current_post = 0;
        $query->in_the_loop = true;
        $query->queried_object = $post;
        $query->queried_object_id = $post->ID;
        return $query;
    }
}
