<?php

declare(strict_types=1);

namespace Crier\Posts;

use WP_Post;

defined('ABSPATH') || exit;

/** A post's gallery and its video. They are taken from the text that a visitor can read, and improved by what only WordPress knows. */
final class Media
{
    /** As many as any network shows. */
    private const MAX_IMAGES = 30;
    private const MIN_WIDTH = 100;

    /**
     * @param ?array $featured Its image, if that may leave the site.
     * @return array{images?: array, video?: array}
     */
    public static function of(WP_Post $post, VisibleText $text, ?array $featured): array
    {
        $images = [];
        foreach (array_merge($featured ? [$featured] : [], self::ofProduct($post, $text), self::inText($post, $text)) as $image) {
            $images[preg_replace('~(-\d+x\d+|-scaled)?\.\w+(\?.*)?$~', '', $image['url'])] ??= $image;
        }
        return array_filter([
            // Of a page builder's post, only the featured image is found here. The service then looks for itself.
            'images' => count($images) > 1 ? array_slice(array_values($images), 0, self::MAX_IMAGES) : null,
            'video' => self::ownVideo($text) ?? ($images ? null : self::embeddedVideo($post, $text)),
        ]);
    }

    private static function ofProduct(WP_Post $post, VisibleText $text): array
    {
        $images = array_map([self::class, 'fromLibrary'], wp_parse_id_list((string) get_post_meta($post->ID, '_product_image_gallery', true)));
        return array_filter($images, static fn (?array $image): bool => $image && $text->page && $text->page->showsAddress($image['url']));
    }

    /** The author's own, and not those that other plugins add, such as related posts. */
    private static function inText(WP_Post $post, VisibleText $text): array
    {
        $written = new Page($post->post_content);
        $hasGallery = has_shortcode($post->post_content, 'gallery');
        $images = [];
        foreach (Html::attributesOf('img', $text->content) as $tag) {
            $url = Html::sourceIn($tag);
            $isInGallery = $hasGallery && preg_match('~\battachment-(?!post-thumbnail)~', $tag['class'] ?? '') && strpos($tag['class'], 'wp-post-image') === false;
            $isIcon = (int) ($tag['width'] ?? self::MIN_WIDTH) < self::MIN_WIDTH;
            if ($url === '' || $isIcon || !($isInGallery || $written->showsAddress($url))) {
                continue;
            }
            // A gallery shows thumbnails. Beside a paywall, the small size may be all that is meant to be seen.
            $large = $text->isOpen ? self::fromLibrary(self::attachmentOf($tag, $url, (bool) $isInGallery)) : null;
            $isSame = $large && (new Page($url))->showsAddress($large['url']);
            $images[] = ['url' => $isSame ? $large['url'] : $url, 'alt' => esc_html($tag['alt'] ?? '')];
            if (count($images) === self::MAX_IMAGES) {
                break;
            }
        }
        return $images;
    }

    /** To find one by its address takes a query, which only a classic gallery needs. */
    private static function attachmentOf(array $tag, string $url, bool $isInGallery): int
    {
        if (preg_match('~\bwp-image-(\d+)~', $tag['class'] ?? '', $id)) {
            return (int) $id[1];
        }
        $original = static fn (string $suffix): int => attachment_url_to_postid((string) preg_replace('~-\d+x\d+(?=\.\w+$)~', $suffix, $url));
        return $isInGallery ? ($original('') ?: $original('-scaled')) : 0;
    }

    private static function fromLibrary(int $id): ?array
    {
        $url = $id ? wp_get_attachment_image_url($id, 'large') : false;
        return $url ? ['url' => $url, 'alt' => get_post_meta($id, '_wp_attachment_image_alt', true)] : null;
    }

    private static function ownVideo(VisibleText $text): ?array
    {
        preg_match_all('~<video\b.*?</video>~is', $text->content, $players);
        foreach ($players[0] as $player) {
            $tag = Html::attributesOf('video', $player)[0] ?? [];
            $sources = array_map([Html::class, 'sourceIn'], array_merge([$tag], Html::attributesOf('source', $player)));
            $url = current(preg_grep('~\.(mp4|m4v)([?#]|$)~i', $sources));
            // A cover block's video is scenery.
            if ($url && strpos($tag['class'] ?? '', 'background') === false) {
                return array_filter(['url' => $url, 'poster' => $tag['poster'] ?? null]);
            }
        }
        return null;
    }

    /** Only its provider knows a player's thumbnail. That of YouTube follows from its address, and is left to the service. */
    private static function embeddedVideo(WP_Post $post, VisibleText $text): ?array
    {
        $players = implode(' ', array_map([Html::class, 'sourceIn'], Html::attributesOf('iframe', $text->content)));
        preg_match_all('~^\s*(?:\[embed[^\]]*\])?(https?://[^\s<\[]+)~im', $post->post_content, $addresses);
        foreach ($addresses[1] as $url) {
            $id = basename((string) wp_parse_url($url, PHP_URL_PATH));
            if (strlen($id) > 4 && strpos($players, $id) !== false && !preg_match('~//[^/]*youtu~', $url)) {
                $poster = self::thumbnailOf($url);
                return $poster ? ['poster' => $poster] : null;
            }
        }
        return null;
    }

    private static function thumbnailOf(string $url): string
    {
        $key = 'crier_thumbnail_' . md5($url);
        $thumbnail = get_transient($key);
        if ($thumbnail === false) {
            $data = _wp_oembed_get_object()->get_data($url, ['discover' => false, 'width' => 1280, 'height' => 1280]);
            $thumbnail = ($data->type ?? '') === 'video' ? (string) ($data->thumbnail_url ?? '') : '';
            set_transient($key, $thumbnail, $data ? DAY_IN_SECONDS : 5 * MINUTE_IN_SECONDS);
        }
        return $thumbnail;
    }
}
