<?php

/** Plugin Name: Stand-in for Yoast SEO */

declare(strict_types=1);

function wpseo_replace_vars(string $text, WP_Post $post): string
{
    return str_replace('%%title%%', $post->post_title, $text);
}
