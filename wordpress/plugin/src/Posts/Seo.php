<?php

declare(strict_types=1);

namespace Crier\Posts;

use RankMath\Helper;
use WP_Post;

defined('ABSPATH') || exit;

/** The title, description and image that an author has given a post for social networks, in an SEO plugin. */
final class Seo
{
    /** @return array{title?: string, excerpt?: string, image?: array} Only what has been filled in. */
    public static function of(WP_Post $post): array
    {
        [$title, $description, $imageUrl] = self::fieldsOf($post);
        return array_filter([
            'title' => esc_html(trim($title)),
            'excerpt' => esc_html(trim($description)),
            'image' => $imageUrl === '' ? null : [
                'url' => $imageUrl,
                'alt' => get_post_meta(attachment_url_to_postid($imageUrl), '_wp_attachment_image_alt', true) ?: '',
            ],
        ]);
    }

    /** @return string[] A plugin that has been turned off leaves its meta behind, so only an active one is asked. */
    private static function fieldsOf(WP_Post $post): array
    {
        $meta = static fn (string $key): string => (string) get_post_meta($post->ID, $key, true);
        if (function_exists('wpseo_replace_vars')) {
            $filled = static fn (string $name): string => (string) wpseo_replace_vars($meta("_yoast_wpseo_opengraph-$name"), $post);
            return [$filled('title'), $filled('description'), $meta('_yoast_wpseo_opengraph-image')];
        }
        // It has no variables, and does nothing, until its own set-up has been done.
        if (function_exists('rank_math') && rank_math()->variables) {
            // It would do this only for a page that a visitor asks for.
            rank_math()->variables->setup();
            $filled = static fn (string $text): string => (string) Helper::replace_vars($text, $post);
            return [$filled($meta('rank_math_facebook_title')), $filled($meta('rank_math_facebook_description')), $meta('rank_math_facebook_image')];
        }
        if (function_exists('aioseo')) {
            $own = aioseo()->meta->metaData->getMetaData($post);
            $filled = static fn (?string $text): string => $text ? (string) aioseo()->tags->replaceTags($text, $post->ID) : '';
            $imageUrl = ($own->og_image_type ?? '') === 'custom_image' ? (string) $own->og_image_custom_url : '';
            return [$filled($own->og_title ?? null), $filled($own->og_description ?? null), $imageUrl];
        }
        if (defined('THE_SEO_FRAMEWORK_VERSION')) {
            return [$meta('_open_graph_title'), $meta('_open_graph_description'), $meta('_social_image_url')];
        }
        return ['', '', ''];
    }
}
