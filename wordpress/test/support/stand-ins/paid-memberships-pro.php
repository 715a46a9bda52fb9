<?php

/** Plugin Name: Stand-in for Paid Memberships Pro */

declare(strict_types=1);

add_filter('the_content', static function (string $content): string {
    if (apply_filters('pmpro_has_membership_access_filter', true, get_post())) {
        return $content;
    }
    $opening = get_option('pmpro_showexcerpts') ? wpautop(get_post()->post_excerpt ?: wp_trim_words($content)) : '';
    return "$opening<h2>Membership Required</h2><p>Already a member? Log in here</p>";
}, 5);

$notice = static fn (): string => sprintf('<p>Membership Required. <a href="%s">Log in here</a></p>', esc_url(wp_login_url(get_permalink())));
add_shortcode('membership', $notice);
add_filter('render_block', static fn (string $html, array $block): string => empty($block['attrs']['visibilityBlockEnabled']) ? $html : $notice(), 10, 2);
