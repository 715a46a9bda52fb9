<?php

/** Plugin Name: Stand-in for All in One SEO */

declare(strict_types=1);

namespace AIOSEO\Plugin\Common\Models {
    class Post
    {
        public static function savePost(int $id, array $fields): void
        {
            update_post_meta($id, 'aioseo', $fields);
        }

        public function getMetaData(\WP_Post $post): object
        {
            return (object) (get_post_meta($post->ID, 'aioseo', true) ?: []);
        }

        public function replaceTags(string $text, int $id): string
        {
            return str_replace('#post_title', get_the_title($id), $text);
        }
    }
}

namespace {
    function aioseo(): object
    {
        $helper = new AIOSEO\Plugin\Common\Models\Post();
        return (object) ['tags' => $helper, 'meta' => (object) ['metaData' => $helper]];
    }
}
