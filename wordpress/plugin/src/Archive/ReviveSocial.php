<?php

declare(strict_types=1);

namespace Crier\Archive;

use WP_Post;

defined('ABSPATH') || exit;

/** Its list of old posts that it has reshared is left aside, since that also has those that it skipped. */
final class ReviveSocial implements Sharer
{
    public function name(): string
    {
        return 'Revive Social';
    }

    public function sharesOf(WP_Post $post): array
    {
        $history = array_filter((array) get_post_meta($post->ID, 'rop_publish_now_history', true), 'is_array');
        return array_map(
            static fn (array $share): array => ['network' => $share['service'] ?? '', 'at' => $share['timestamp'] ?? null],
            array_values(wp_list_filter($history, ['status' => 'success']))
        );
    }

    public function activeNetworks(): array
    {
        // This option also holds its credentials.
        $data = defined('ROP_LITE_VERSION') ? (array) get_option('rop_data') : [];
        $isSharing = ($data['general_settings']['instant_share'] ?? true) || filter_var(get_option('rop_is_sharing_cron_active'), FILTER_VALIDATE_BOOLEAN);
        return $isSharing ? array_column((array) ($data['active_accounts'] ?? []), 'service') : [];
    }
}
