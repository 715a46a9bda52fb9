<?php

declare(strict_types=1);

namespace Crier\Posts;

use WP_Post;

defined('ABSPATH') || exit;

/**
 * The part of a post that a visitor can read. A plugin that guards a post puts words of its own in the text's
 * place, such as "Log in to read on". Those are not the post, and what they hide must not leave the site.
 */
final class VisibleText
{
    /** Follows the text through the filters. If it does not come out, something has cut or replaced the text. */
    private const END = 'crier-end-of-post';
    /** A shorter opening may match the guard's own words by chance. */
    private const MIN_OPENING_BYTES = 16;

    /**
     * Call it inside `Reader::visit`.
     *
     * @return array{content: string, excerpt: ?string} Both are HTML.
     */
    public static function of(WP_Post $post): array
    {
        $written = get_the_content(null, false, $post);
        $shown = self::rendered($written . "\n\n<div id=\"" . self::END . '"></div>');
        $excerpt = trim($post->post_excerpt) === '' ? null : do_shortcode(get_the_excerpt($post));
        if (strpos($shown, self::END) !== false) {
            return ['content' => preg_replace('~\s*<div[^>]*' . self::END . '[^>]*>\s*</div>~', '', $shown), 'excerpt' => $excerpt];
        }

        $letters = self::lettersOf(self::textOf($shown));
        $isShown = static fn (string $text): bool => self::lettersOf($text) !== '' && strpos($letters, self::lettersOf($text)) !== false;
        $paragraphs = array_values(array_filter(explode("\n", self::textOf($written)), [self::class, 'lettersOf']));
        $visible = array_filter($paragraphs, $isShown);
        // A page builder also replaces the text, but with all of it.
        $isWhole = isset($visible[count($paragraphs) - 1]) && 2 * count($visible) > count($paragraphs);
        $kept = $isWhole ? $visible : self::opening($paragraphs, $isShown);
        return [
            'content' => implode('', array_map(static fn (string $text): string => '<p>' . esc_html($text) . '</p>', $kept)) . self::imagesOf($shown, $written),
            'excerpt' => $isWhole || $isShown(self::textOf($excerpt ?? '')) ? $excerpt : null,
        ];
    }

    /** Leaves out a block or shortcode that a guard has replaced with a way to log in. */
    private static function rendered(string $written): string
    {
        $asksToLogIn = static fn (string $html): bool => strpos(html_entity_decode($html), wp_login_url()) !== false || strpos($html, 'type="password"') !== false;
        $unlessReplaced = static fn ($html, string $source) => is_string($html) && $asksToLogIn($html) && !$asksToLogIn($source) ? '' : $html;
        $filters = [
            'render_block' => static fn ($html, array $block) => $unlessReplaced($html, serialize_block($block)),
            'do_shortcode_tag' => static fn ($html, $tag, $attributes, array $match) => $unlessReplaced($html, $match[0]),
        ];
        // phpcs:ignore WordPress.NamingConventions.PrefixAllGlobals -- WordPress's own filter.
        return Filters::during($filters, PHP_INT_MAX, static fn (): string => (string) apply_filters('the_content', $written));
    }

    /**
     * @param string[] $paragraphs
     * @return string[] As far as they are shown, which may end inside one.
     */
    private static function opening(array $paragraphs, callable $isShown): array
    {
        $kept = [];
        foreach ($paragraphs as $paragraph) {
            if ($isShown($paragraph)) {
                $kept[] = $paragraph;
                continue;
            }
            [$low, $high] = [0, mb_strlen($paragraph)];
            while ($low < $high) {
                $middle = intdiv($low + $high + 1, 2);
                [$low, $high] = $isShown(mb_substr($paragraph, 0, $middle)) ? [$middle, $high] : [$low, $middle - 1];
            }
            // The letters of the next word may match those that follow on the page.
            $start = preg_replace('~\s+\S*$~u', '', mb_substr($paragraph, 0, $low));
            return strlen(self::lettersOf($start)) < self::MIN_OPENING_BYTES ? $kept : array_merge($kept, ["{$start}…"]);
        }
        return $kept;
    }

    /** The post's own pictures among those that are shown. */
    private static function imagesOf(string $shown, string $written): string
    {
        preg_match_all('~<img\b[^>]*?\ssrc=["\']([^"\']+)[^>]*>~i', $shown, $images, PREG_SET_ORDER);
        return implode('', array_column(array_filter($images, static fn (array $image): bool => strpos($written, $image[1]) !== false), 0));
    }

    /** One line for each paragraph. */
    private static function textOf(string $html): string
    {
        $broken = preg_replace(['~</(p|div|h\d|li|figcaption)>|<br\b[^>]*>~i', '~\[/?[a-z][^\[\]]*\]~i'], "\n", $html) ?? '';
        return html_entity_decode(wp_strip_all_tags($broken), ENT_QUOTES | ENT_HTML5, 'UTF-8');
    }

    /** Filters change quotes, dashes and spaces, so texts are compared without them. */
    private static function lettersOf(string $text): string
    {
        return preg_replace('~[^\p{L}\p{N}]+~u', '', $text) ?? '';
    }
}
