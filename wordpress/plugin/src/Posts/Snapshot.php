<?php

declare(strict_types=1);

namespace Crier\Posts;

use Crier\Address;
use WP_Post;

defined('ABSPATH') || exit;

/** A post in the service's terms, as a logged-out reader would see it. */
final class Snapshot
{
    /** @param ?object $pictures The author's choice of picture, by connection id. */
    public static function of(WP_Post $post, VisibleText $text, ?object $pictures = null): array
    {
        $fields = Reader::visit($post, static function () use ($post, $text, $pictures): array {
            $isAllowed = static fn ($value): bool => is_array($value) ? $text->allowsAddress($value['url']) : $text->allowsText($value);
            $featured = array_filter(self::image($post), $isAllowed);
            return array_filter(Seo::of($post), $isAllowed) + $featured + Media::of($post, $text, $featured['image'] ?? null) + [
                'id' => $post->ID,
                'title' => get_the_title($post),
                'url' => get_permalink($post),
                'editUrl' => admin_url("post.php?post=$post->ID&action=edit"),
                'publishedAt' => get_post_time('Y-m-d\TH:i:s\Z', true, $post) ?: null,
                'excerpt' => $text->excerpt,
                'content' => Html::bounded($text->content),
                'locale' => self::locale($post),
                'postType' => $post->post_type,
                'author' => get_the_author_meta('display_name', (int) $post->post_author) ?: null,
                'pictures' => (array) $pictures ?: null,
            ] + Taxonomies::of($post);
        });

        /**
         * Changes what Crier is told of a post, for example to add `keywords` or a `persona`.
         *
         * @param array $fields
         * @param WP_Post $post
         */
        $fields = apply_filters('crier_post', array_filter($fields, static fn ($value) => $value !== null), $post);
        array_walk_recursive($fields, static function (&$value, $name): void {
            $value = is_string($value) && in_array($name, ['url', 'editUrl', 'poster'], true) ? Address::absolute($value) : $value;
        });
        return $fields;
    }

    /** Enough to call a reviewer over. The rest of the body, and an address that does not work yet, stay here. */
    public static function forReview(WP_Post $post): array
    {
        $fields = Draft::snapshot($post, []);
        $opening = empty($fields['excerpt']) ? ['content' => Html::opening($fields['content'] ?? '')] : [];
        return $opening + array_diff_key($fields, array_flip(['content', 'url', 'publishedAt', 'image', 'images', 'video']));
    }

    /** From Polylang or WPML, and else the site's. */
    private static function locale(WP_Post $post): string
    {
        // phpcs:ignore WordPress.NamingConventions.PrefixAllGlobals -- This filter is how WPML is asked.
        $wpml = apply_filters('wpml_post_language_details', null, $post->ID);
        $polylang = function_exists('pll_get_post_language') ? pll_get_post_language($post->ID, 'locale') : null;
        return $polylang ?: (is_array($wpml) ? $wpml['locale'] ?? null : null) ?: get_locale();
    }

    /** @return array{image?: array} */
    private static function image(WP_Post $post): array
    {
        // Enough for every network, and far quicker to fetch than the original.
        $url = get_the_post_thumbnail_url($post, 'large');
        if (!$url) {
            return [];
        }
        return ['image' => ['url' => $url, 'alt' => get_post_meta(get_post_thumbnail_id($post), '_wp_attachment_image_alt', true)]];
    }
}
