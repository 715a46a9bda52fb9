<?php

declare(strict_types=1);

namespace Crier\Archive;

use WP_Post;

defined('ABSPATH') || exit;

// phpcs:disable WordPress.DB.DirectDatabaseQuery -- Blog2Social has no functions for reading its tables.
final class Blog2Social implements Sharer
{
    private const NETWORKS = [
        1 => 'facebook',
        2 => 'twitter',
        3 => 'linkedin',
        4 => 'tumblr',
        6 => 'pinterest',
        12 => 'instagram',
        18 => 'gmb',
        24 => 'telegram',
        38 => 'mastodon',
        39 => 'discord',
        43 => 'bluesky',
        44 => 'threads',
        45 => 'twitter',
    ];

    private ?bool $hasTables = null;

    public function name(): string
    {
        return 'Blog2Social';
    }

    public function sharesOf(WP_Post $post): array
    {
        global $wpdb;
        $rows = !$this->hasTables() ? [] : $wpdb->get_results($wpdb->prepare(
            "SELECT network_id, publish_date, publish_link FROM {$wpdb->prefix}b2s_posts AS shares
            JOIN {$wpdb->prefix}b2s_posts_network_details AS accounts ON accounts.id = network_details_id
            WHERE post_id = %d AND publish_date > '1971-01-01' AND publish_error_code = '' AND hide = 0 AND post_for_approve = 0",
            $post->ID
        ));
        return array_map(
            static fn (object $row): array => ['network' => self::NETWORKS[$row->network_id] ?? '', 'at' => $row->publish_date, 'url' => $row->publish_link],
            $rows
        );
    }

    /** Its accounts are kept on its own servers, so these are the networks that it has used here. */
    public function activeNetworks(): array
    {
        global $wpdb;
        if (!defined('B2S_PLUGIN_VERSION') || !$this->hasTables()) {
            return [];
        }
        $byUser = $wpdb->get_col($wpdb->prepare("SELECT option_name FROM $wpdb->options WHERE option_name LIKE %s", $wpdb->esc_like('B2S_PLUGIN_OPTIONS_') . '%'));
        if (!array_filter($byUser, static fn (string $option): bool => !empty(get_option($option)['auto_post']['active']))) {
            return [];
        }
        $ids = $wpdb->get_col("SELECT DISTINCT network_id FROM {$wpdb->prefix}b2s_posts_network_details");
        return array_values(array_intersect_key(self::NETWORKS, array_flip($ids)));
    }

    private function hasTables(): bool
    {
        global $wpdb;
        return $this->hasTables ??= !array_diff(
            ["{$wpdb->prefix}b2s_posts", "{$wpdb->prefix}b2s_posts_network_details"],
            $wpdb->get_col($wpdb->prepare('SHOW TABLES LIKE %s', $wpdb->esc_like("{$wpdb->prefix}b2s_posts") . '%'))
        );
    }
}
