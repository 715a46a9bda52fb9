<?php

declare(strict_types=1);

namespace Crier\Archive;

use Automattic\Jetpack\Modules;
use WP_Post;

defined('ABSPATH') || exit;

/** `_wpas_done_all` is left aside: it is set on publishing, whatever becomes of the shares. */
final class JetpackSocial implements Sharer
{
    public function name(): string
    {
        return 'Jetpack Social';
    }

    public function sharesOf(WP_Post $post): array
    {
        $shares = [];
        // Older posts have a row for each share, and newer ones a list.
        foreach (get_post_meta($post->ID, '_publicize_shares') as $row) {
            foreach (isset($row['status']) ? [$row] : (array) $row as $share) {
                if (($share['status'] ?? '') === 'success') {
                    $shares[] = ['network' => $share['service'] ?? '', 'at' => $share['timestamp'] ?? null, 'url' => $share['message'] ?? null];
                }
            }
        }
        // The oldest have each network's link, or only a flag.
        foreach (array_filter((array) get_post_meta($post->ID, '_publicize_done_external', true)) as $network => $links) {
            $shares[] = ['network' => $network, 'url' => current((array) $links)];
        }
        foreach (preg_filter('~^_wpas_done_(?=[a-z])~', '', get_post_custom_keys($post->ID) ?? []) as $network) {
            $shares[] = ['network' => $network];
        }
        return $shares;
    }

    public function activeNetworks(): array
    {
        $publicize = $GLOBALS['publicize'] ?? null;
        $isOn = class_exists(Modules::class) && (new Modules())->is_active('publicize') && is_callable([$publicize, 'get_all_connections']);
        return $isOn ? array_keys(array_filter((array) $publicize->get_all_connections())) : [];
    }
}
