<?php

declare(strict_types=1);

namespace Crier\Admin;

use Crier\Posts\Meta;
use Crier\Settings;

defined('ABSPATH') || exit;

/** A column in the posts list. A script fills it in, so the list never waits for the service. */
final class PostsColumn
{
    private Settings $settings;
    private Assets $assets;

    public function __construct(Settings $settings, Assets $assets)
    {
        $this->settings = $settings;
        $this->assets = $assets;
    }

    public function register(): void
    {
        // Not on the list's own screen alone: Quick Edit draws a row through admin-ajax.php.
        add_action('admin_init', function (): void {
            foreach (array_filter($this->settings->postTypes(), [$this->settings, 'announces']) as $type) {
                add_filter("manage_{$type}_posts_columns", static fn (array $columns): array => $columns + [
                    'crier' => esc_html__('Crier', 'crier'),
                ]);
                add_action("manage_{$type}_posts_custom_column", [$this, 'printCell'], 10, 2);
            }
        });
        add_action('admin_print_styles-edit.php', function (): void {
            if ($this->settings->announces(get_current_screen()->post_type)) {
                $this->assets->enqueue('posts-list');
            }
        });
    }

    public function printCell(string $column, int $postId): void
    {
        if ($column === 'crier' && Meta::lastEvent($postId) && current_user_can('edit_post', $postId)) {
            printf('<div class="crier" data-crier-post="%d"></div>', absint($postId));
        }
    }
}
