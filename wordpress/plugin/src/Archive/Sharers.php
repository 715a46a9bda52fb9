<?php

declare(strict_types=1);

namespace Crier\Archive;

use Crier\Admin\Pages;
use Crier\Health\Problem;
use Crier\Plugin;
use Crier\Service\Channels;
use WP_Post;

defined('ABSPATH') || exit;

/** What the site's other sharing plugins have done, and still do, in Crier's terms. */
final class Sharers
{
    public const OPTION = 'crier_other_sharers';

    /** Crier's channels, by the names that those plugins give the networks. */
    private const CHANNELS = [
        'bluesky' => 'bluesky',
        'discord' => 'discord-webhook',
        'facebook' => 'facebook',
        'gmb' => 'google-business',
        'instagram' => 'instagram',
        'instagram-business' => 'instagram',
        'linkedin' => 'linkedin',
        'mastodon' => 'mastodon',
        'pinterest' => 'pinterest',
        'telegram' => 'telegram',
        'threads' => 'threads',
        'tumblr' => 'tumblr',
        'twitter' => 'x',
        'x' => 'x',
    ];

    private Channels $channels;
    /** @var Sharer[] */
    private array $sharers;

    public function __construct(Channels $channels)
    {
        $this->channels = $channels;
        $this->sharers = [new JetpackSocial(), new Blog2Social(), new ReviveSocial()];
    }

    public function register(): void
    {
        add_action(Plugin::HOURLY, [$this, 'look'], 40);
        // The plugin that is going is still loaded in this request.
        add_action('deactivated_plugin', static fn () => delete_option(self::OPTION));
    }

    /** @return array[] The latest share on each channel. One with no time of its own went when the post was published. */
    public function sharesOf(WP_Post $post): array
    {
        $latest = [];
        foreach ($this->sharers as $sharer) {
            foreach ($sharer->sharesOf($post) as $share) {
                $id = self::channelOf($share['network']);
                $at = self::timeOf($share['at'] ?? null) ?? (int) get_post_timestamp($post);
                $url = is_string($share['url'] ?? null) && preg_match('~^https?://\S{1,1900}$~', $share['url']) ? $share['url'] : null;
                if ($id && (!isset($latest[$id]) || $at > $latest[$id]['at'])) {
                    $latest[$id] = ['integrationId' => $id, 'at' => $at, 'url' => $url];
                }
            }
        }
        return array_map(static fn (array $share): array => ['at' => gmdate('c', $share['at'])] + $share, array_values($latest));
    }

    /** Keeps the answer for `overlaps`, since Jetpack may ask WordPress.com for it. */
    public function look(): void
    {
        $active = [];
        foreach ($this->sharers as $sharer) {
            $active[$sharer->name()] = array_filter(array_map([self::class, 'channelOf'], $sharer->activeNetworks()));
        }
        update_option(self::OPTION, array_filter($active), false);
    }

    /** @return Problem[] One for each plugin that shares where Crier does too. */
    public function overlaps(): array
    {
        $running = wp_list_filter($this->channels->lastKnown() ?? [], ['isPaused' => false]);
        $problems = [];
        foreach (get_option(self::OPTION, []) as $plugin => $ids) {
            $both = array_filter($running, static fn (array $channel): bool => in_array($channel['integrationId'] ?? '', $ids, true));
            if ($both) {
                /* translators: 1: the name of a plugin, 2: a list of channels. */
                $sentence = __('%1$s still shares to the same network as %2$s, so posts may appear twice. Turn its sharing off.', 'crier');
                $problems[] = new Problem(
                    "overlap $plugin " . implode(' ', array_column($both, 'id')),
                    sprintf($sentence, $plugin, wp_sprintf('%l', array_column($both, 'name'))),
                    __('Review', 'crier'),
                    Pages::url('settings'),
                    false
                );
            }
        }
        return $problems;
    }

    /** @param mixed $network */
    private static function channelOf($network): ?string
    {
        return is_string($network) ? self::CHANNELS[$network] ?? null : null;
    }

    /** @param mixed $time */
    private static function timeOf($time): ?int
    {
        $date = is_scalar($time) && $time ? date_create(is_numeric($time) ? "@$time" : (string) $time, wp_timezone()) : null;
        return $date ? max(0, min($date->getTimestamp(), time())) : null;
    }
}
