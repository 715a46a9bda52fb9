<?php

declare(strict_types=1);

namespace Crier\Posts;

use WP_Post;

/** A post in the service's terms, as a logged-out reader would see it. */
final class Snapshot
{
    public static function of(WP_Post $post): array
    {
        $fields = Reader::visit($post, static function () use ($post): array {
            $content = (string) apply_filters('the_content', get_the_content(null, false, $post));
            return [
                'id' => $post->ID,
                'title' => get_the_title($post),
                'url' => get_permalink($post),
                'editUrl' => admin_url("post.php?post=$post->ID&action=edit"),
                'publishedAt' => get_post_time('Y-m-d\TH:i:s\Z', true, $post) ?: null,
                'excerpt' => trim($post->post_excerpt) === '' ? null : do_shortcode(get_the_excerpt($post)),
                'content' => Html::bounded($content),
                'locale' => get_locale(),
                'postType' => $post->post_type,
                'author' => get_the_author_meta('display_name', (int) $post->post_author) ?: null,
                'categories' => self::termNames($post, 'category'),
                'tags' => self::termNames($post, 'post_tag'),
                'image' => self::image($post),
            ];
        });

        /**
         * Changes what Crier is told of a post, for example to add `keywords` or a `persona`.
         *
         * @param array $fields
         * @param WP_Post $post
         */
        return apply_filters('crier_post', array_filter($fields, static fn ($value) => $value !== null), $post);
    }

    /** Enough to call a reviewer over. The rest of the body, and an address that does not work yet, stay here. */
    public static function forReview(WP_Post $post): array
    {
        $fields = self::of($post);
        $opening = empty($fields['excerpt']) ? ['content' => Html::opening($fields['content'] ?? '')] : [];
        return $opening + array_diff_key($fields, array_flip(['content', 'url', 'publishedAt', 'image']));
    }

    /** @return string[] */
    private static function termNames(WP_Post $post, string $taxonomy): array
    {
        $terms = get_the_terms($post, $taxonomy);
        return is_array($terms) ? array_column($terms, 'name') : [];
    }

    private static function image(WP_Post $post): ?array
    {
        // Enough for every network, and far quicker to fetch than the original.
        $url = get_the_post_thumbnail_url($post, 'large');
        if (!$url) {
            return null;
        }
        return ['url' => $url, 'alt' => get_post_meta(get_post_thumbnail_id($post), '_wp_attachment_image_alt', true)];
    }
}
