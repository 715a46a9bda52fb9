<?php

/** Plugin Name: Stand-in for Polylang */

declare(strict_types=1);

function pll_set_post_language(int $id, string $slug): void
{
    update_post_meta($id, 'language', $slug);
}

function pll_get_post_language(int $id, string $field)
{
    return ['de' => ['locale' => 'de_DE']][get_post_meta($id, 'language', true)][$field] ?? false;
}
