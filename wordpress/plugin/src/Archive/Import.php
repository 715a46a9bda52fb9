<?php

declare(strict_types=1);

namespace Crier\Archive;

use Crier\Plugin;
use Crier\Posts\Meta;
use Crier\Posts\Snapshot;
use Crier\Posts\Standing;
use Crier\Posts\VisibleText;
use Crier\Posts\Visit;
use Crier\Service\Client;
use Crier\Service\Failure;
use Crier\Settings;
use Throwable;

defined('ABSPATH') || exit;

/** Sends the site's old posts to the service's archive, newest first and a few at a time. No channel hears of them. */
final class Import
{
    public const HOOK = 'crier_import';

    private const BATCH_POSTS = 20;
    /** Well below what the service takes in one request, with room for one more post. */
    private const BATCH_BYTES = MB_IN_BYTES;
    /** No new post is started after this long, since hosts cut long requests off. */
    private const RUN_SECONDS = 20;
    private const RETRY_SECONDS = 2 * MINUTE_IN_SECONDS;
    private const MAX_TRIES = 2;

    private Settings $settings;
    private Client $client;
    private Sharers $sharers;
    private Progress $progress;

    public function __construct(Settings $settings, Client $client, Sharers $sharers, Progress $progress)
    {
        $this->settings = $settings;
        $this->client = $client;
        $this->sharers = $sharers;
        $this->progress = $progress;
    }

    public function register(): void
    {
        add_action(self::HOOK, [$this, 'run']);
        // WordPress can lose a cron event, and deactivating the plugin removes it.
        add_action(Plugin::HOURLY, [$this, 'run'], 50);
    }

    /** Goes on from where it was stopped, or else begins again. */
    public function start(): void
    {
        // So that each post does not wait in turn for a page that cannot be requested.
        Visit::probe();
        $state = $this->progress->read();
        if (in_array($state['status'], ['idle', 'done'], true)) {
            $state = ['left' => $this->countBelow(PHP_INT_MAX)] + Progress::AT_FIRST;
        }
        $this->progress->save(['status' => 'running', 'error' => null, 'tries' => 0] + $state);
        self::runIn(0);
    }

    public function stop(): void
    {
        $state = $this->progress->read();
        if ($state['status'] === 'running') {
            $this->progress->save(['status' => 'stopped', 'error' => null] + $state);
        }
        wp_clear_scheduled_hook(self::HOOK);
    }

    public function run(): void
    {
        $stopAt = time() + self::RUN_SECONDS;
        $state = $this->progress->read();
        if ($state['status'] !== 'running') {
            return;
        }
        // For a run that dies, or meets an outage.
        self::runIn(self::RETRY_SECONDS);
        do {
            $state = $this->step($state, $stopAt);
        } while ($state && $state['status'] === 'running' && !$state['error'] && time() < $stopAt);

        if ($state && $state['status'] === 'done') {
            wp_clear_scheduled_hook(self::HOOK);
        } elseif ($state && !$state['error']) {
            self::runIn(0);
        }
    }

    /** @return ?array The state after one batch. Null if somebody has stopped the import meanwhile, or another run is at it. */
    private function step(array $state, int $stopAt): ?array
    {
        // A post can kill PHP, or be refused. Its batch then goes one by one, and it alone is left out.
        $singly = $state['tries'] ? ($state['singly'] ?: self::BATCH_POSTS) : $state['singly'];
        $ids = $this->idsBelow($state['below'], $singly ? 1 : self::BATCH_POSTS);
        if (!$ids) {
            return $this->progress->replace($state, ['status' => 'done', 'left' => 0, 'error' => null] + $state);
        }
        $past = fn (int $id): array => ['below' => $id, 'left' => $this->countBelow($id), 'tries' => 0, 'singly' => max($singly - 1, 0), 'error' => null];
        if ($state['tries'] > self::MAX_TRIES) {
            return $this->progress->replace($state, ['failed' => array_merge($state['failed'], $ids)] + $past($ids[0]) + $state);
        }
        $trying = $this->progress->replace($state, ['tries' => $state['tries'] + 1] + $state);
        if (!$trying) {
            return null;
        }

        try {
            $posts = $this->read($ids, $stopAt);
            $sent = array_values(array_filter($posts));
            $reply = $sent ? $this->client->call('POST', '/v1/posts/import', ['posts' => $sent]) : (object) ['imported' => 0];
            if (!isset($reply->imported)) {
                throw Failure::notCrier();
            }
        } catch (Failure $failure) {
            return $failure->isFinal() ? $trying : $this->progress->replace($trying, ['error' => $failure->getMessage()] + $state);
        } catch (Throwable $error) {
            // Rendering runs other plugins' code.
            return $trying;
        }
        $counts = [
            'imported' => $state['imported'] + $reply->imported,
            'hidden' => $state['hidden'] + count($posts) - $reply->imported,
            'shared' => $state['shared'] + count(array_filter(array_column($sent, 'shared'))),
        ];
        return $this->progress->replace($trying, $counts + $past(array_key_last($posts)) + $state);
    }

    /**
     * @param int[] $ids
     * @return array<int, ?array> By id, as many as there is time and room for. Null for one of which nothing is sent.
     */
    private function read(array $ids, int $stopAt): array
    {
        [$posts, $bytes] = [[], 0];
        foreach ($ids as $id) {
            $posts[$id] = $this->visiblePartOf($id);
            $bytes += strlen((string) wp_json_encode($posts[$id]));
            if ($bytes > self::BATCH_BYTES || time() >= $stopAt) {
                break;
            }
        }
        return $posts;
    }

    private function visiblePartOf(int $id): ?array
    {
        // Another request may have changed the post, and thousands of cached ones would fill the memory.
        wp_cache_supports('flush_runtime') ? wp_cache_flush_runtime() : wp_cache_delete($id, 'posts');
        $post = get_post($id);
        if (Standing::of($post) !== Standing::PUBLIC) {
            return Meta::isKnown($id) ? ['id' => $id, 'title' => '', 'visibility' => 'private'] : null;
        }
        // Before the visit, so that `Watcher` reports whatever happens to the post from now on.
        $identity = Meta::identify($id);
        Meta::saveGuarded($id, false);
        $text = new VisibleText($post, Visit::to($post));
        Meta::saveOpen($id, $text->isOpen);
        return $identity + Snapshot::of($post, $text) + ['shared' => $this->sharers->sharesOf($post)];
    }

    /** @return int[] */
    private function idsBelow(int $id, int $limit): array
    {
        return array_map('intval', $this->select('ID', $id, "ORDER BY ID DESC LIMIT $limit"));
    }

    public function countBelow(int $id): int
    {
        return (int) ($this->select('COUNT(*)', $id)[0] ?? 0);
    }

    /** Not by `WP_Query`, which a translation plugin narrows to one language. */
    private function select(string $what, int $below, string $order = ''): array
    {
        global $wpdb;
        $types = $this->settings->postTypes();
        $places = implode(', ', array_fill(0, count($types), '%s'));
        $query = "SELECT $what FROM $wpdb->posts WHERE post_status = 'publish' AND ID < %d AND post_type IN ($places) $order";
        // phpcs:ignore WordPress.DB -- All that is not a placeholder is this class's own text.
        return $types ? $wpdb->get_col($wpdb->prepare($query, $below, ...$types)) : [];
    }

    private static function runIn(int $seconds): void
    {
        // WordPress ignores a second event within ten minutes of the first.
        wp_clear_scheduled_hook(self::HOOK);
        wp_schedule_single_event(time() + $seconds, self::HOOK);
    }
}
