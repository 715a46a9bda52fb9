<?php

declare(strict_types=1);

namespace Crier\Posts;

use Crier\Outbox\Outbox;
use Crier\Plugin;
use Crier\Service\Channels;
use Crier\Service\Client;
use Crier\Service\Failure;

defined('ABSPATH') || exit;

/** A post can go behind a paywall without being saved. Shares that still wait, and coming picks from the archive, must then lose its text. */
final class Recheck
{
    public const HOOK = 'crier_recheck';

    private const WAITING = ['scheduled', 'retrying', 'held', 'awaiting_approval'];
    /** No new page is requested after this long, since hosts cut long requests off. */
    private const RUN_SECONDS = 15;
    /** Long enough for a late or lost run. */
    private const PICKS_AHEAD_SECONDS = 6 * HOUR_IN_SECONDS;

    private Client $client;
    private Outbox $outbox;
    private Channels $channels;

    public function __construct(Client $client, Outbox $outbox, Channels $channels)
    {
        $this->client = $client;
        $this->outbox = $outbox;
        $this->channels = $channels;
    }

    public function register(): void
    {
        add_action(self::HOOK, [$this, 'run']);
        add_action(Plugin::HOURLY, [$this, 'run'], 30);
        add_action('added_term_relationship', static fn ($postId) => self::runSoon((int) $postId));
        add_action('deleted_term_relationships', static fn ($postId) => self::runSoon((int) $postId));
        foreach (['added_post_meta', 'updated_post_meta', 'deleted_post_meta'] as $hook) {
            add_action($hook, static fn ($ids, $postId, $key) => preg_match('~^_(crier|edit)_~', (string) $key) || self::runSoon((int) $postId), 10, 3);
        }
    }

    public function run(): void
    {
        try {
            $waiting = array_merge($this->comingShares(), ...array_map(
                fn (string $status): array => $this->client->call('GET', '/v1/deliveries', ['status' => $status, 'limit' => 500])->data,
                self::WAITING
            ));
        } catch (Failure $failure) {
            // The next hour tries again.
            return;
        }
        $ids = array_map('intval', array_filter(array_unique(array_column($waiting, 'postId')), 'ctype_digit'));
        // So that a run which is cut short does not always miss the same posts.
        shuffle($ids);
        $stopAt = time() + self::RUN_SECONDS;
        foreach (array_filter($ids, [Meta::class, 'isKnown']) as $id) {
            $post = get_post($id);
            $standing = Standing::of($post);
            if (Standing::isSecret($standing)) {
                $this->outbox->add(['type' => 'post.updated', 'post' => Meta::identify($id) + ['title' => '', 'visibility' => $standing]]);
            } elseif (time() < $stopAt && $standing === Standing::PUBLIC && Meta::wasOpen($id) && !(new VisibleText($post, Visit::to($post)))->isOpen) {
                $this->outbox->add(['type' => 'post.updated', 'post' => Meta::identify($id)]);
            }
        }
    }

    /**
     * @return object[]
     * @throws Failure
     */
    private function comingShares(): array
    {
        if (!wp_list_filter($this->channels->lastKnown() ?? [], ['hasPicks' => true])) {
            return [];
        }
        return array_column($this->client->call('GET', '/v1/slots', ['until' => time() + self::PICKS_AHEAD_SECONDS])->data, 'share');
    }

    private static function runSoon(int $postId): void
    {
        // What a visitor changes, such as a count of views, closes no post.
        $isDeliberate = PHP_SAPI === 'cli' || wp_doing_cron() || (did_action('init') && current_user_can('edit_posts'));
        if ($isDeliberate && Meta::wasOpen($postId) && !wp_next_scheduled(self::HOOK)) {
            wp_schedule_single_event(time(), self::HOOK);
        }
    }
}
