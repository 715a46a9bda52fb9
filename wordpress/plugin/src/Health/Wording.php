<?php

declare(strict_types=1);

namespace Crier\Health;

use Crier\Admin\Pages;
use Crier\Posts\Html;

defined('ABSPATH') || exit;

/** Puts an item of the service's list into one sentence. Its button leads to the reason and the remedy. */
final class Wording
{
    /** @param array $item As `Checkup` keeps it. */
    public static function problemOf(array $item): Problem
    {
        $channel = $item['channel'] ?? __('a deleted connection', 'crier');
        if ($item['kind'] === 'connection') {
            [$sentence, $button] = self::ofConnection($item['code']);
            $url = add_query_arg('fix', $item['connectionId'], Pages::url('channels'));
            return new Problem("{$item['code']} {$item['connectionId']}", sprintf($sentence, $channel), $button, $url, $item['code'] !== 'expiring');
        }
        if ($item['kind'] === 'source') {
            /* translators: %s: the name of a feed. */
            $sentence = sprintf(__('No posts are arriving from %s.', 'crier'), $item['sourceName']);
            return new Problem("source {$item['sourceId']}", $sentence, __('Review', 'crier'), add_query_arg('tab', 'attention', Pages::url('activity')), false);
        }
        $title = self::titleOf($item);
        return new Problem(
            $item['kind'] . ' ' . ($item['deliveryId'] ?? $item['shareId'] ?? $item['eventId']),
            sprintf($title === '' ? self::ofMessage($item['kind']) : self::ofPost($item['kind']), $channel, $title),
            $item['kind'] === 'failed' ? __('Review and retry', 'crier') : __('Review', 'crier'),
            add_query_arg(array_filter(['tab' => 'attention', 'delivery' => $item['deliveryId'] ?? null]), Pages::url('activity')),
            false
        );
    }

    /** @return string[] The sentence and the button. */
    private static function ofConnection(string $code): array
    {
        [$reconnect, $fix] = [__('Reconnect', 'crier'), __('Fix it', 'crier')];
        return [
            /* translators: %s: the name of a channel. */
            'needs_reconnect' => [__('%s needs reconnecting, and gets no posts until then.', 'crier'), $reconnect],
            /* translators: %s: the name of a channel. */
            'needs_choice' => [__('%s gets no posts until you choose where they go.', 'crier'), __('Choose now', 'crier')],
            /* translators: %s: the name of a channel. */
            'needs_consent' => [__('%s needs your consent again.', 'crier'), __('Review', 'crier')],
            /* translators: %s: the name of a channel. */
            'expired' => [__('Crier’s access to %s has ended.', 'crier'), $reconnect],
            /* translators: %s: the name of a channel. */
            'expiring' => [__('%s will soon stop working.', 'crier'), $reconnect],
            /* translators: %s: the name of a channel. */
            'unhealthy' => [__('%s failed its last check.', 'crier'), $fix],
            /* translators: %s: the name of a channel. */
        ][$code] ?? [__('%s has stopped working.', 'crier'), $fix];
    }

    private static function ofPost(string $kind): string
    {
        return [
            /* translators: 1: the name of a channel, 2: the title of a post. */
            'failed' => __('“%2$s” was not shared on %1$s.', 'crier'),
            /* translators: 1: the name of a channel, 2: the title of a post. */
            'unknown' => __('It is not known whether “%2$s” reached %1$s.', 'crier'),
            /* translators: 1: the name of a channel, 2: the title of a post. */
            'held' => __('“%2$s” is held back from %1$s.', 'crier'),
            /* translators: 1: the name of a channel, 2: the title of a post. */
            'removal' => __('“%2$s” has not been removed from %1$s.', 'crier'),
            /* translators: %2$s: the title of a post. */
            'parked' => __('“%2$s” was not shared, because of an error in Crier.', 'crier'),
        ][$kind];
    }

    private static function ofMessage(string $kind): string
    {
        return [
            /* translators: %s: the name of a channel. */
            'failed' => __('A message did not reach %s.', 'crier'),
            /* translators: %s: the name of a channel. */
            'unknown' => __('It is not known whether a message reached %s.', 'crier'),
            /* translators: %s: the name of a channel. */
            'held' => __('A message is held back from %s.', 'crier'),
            /* translators: %s: the name of a channel. */
            'removal' => __('A message has not been removed from %s.', 'crier'),
            'parked' => __('A message was not sent, because of an error in Crier.', 'crier'),
        ][$kind];
    }

    /** Empty unless the item is about a post's share. The service keeps no title of a private post. */
    private static function titleOf(array $item): string
    {
        if (!isset($item['postId']) || ($item['eventType'] ?? 'post.published') !== 'post.published') {
            return '';
        }
        if (isset($item['postTitle'])) {
            return $item['postTitle'];
        }
        $post = ctype_digit($item['postId']) ? get_post((int) $item['postId']) : null;
        return $post && current_user_can('read_post', $post->ID) ? Html::textOf($post->post_title) : '';
    }
}
