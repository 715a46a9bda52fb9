<?php

declare(strict_types=1);

namespace Crier\Archive;

use Crier\Settings;

defined('ABSPATH') || exit;

/** How far the import has got. It belongs to one key, so that another service's archive is never filled unasked. */
final class Progress
{
    public const OPTION = 'crier_import';

    public const AT_FIRST = [
        // Then running, stopped or done.
        'status' => 'idle',
        // The posts with a lower id are still to come, and `left` counts them.
        'below' => PHP_INT_MAX,
        'left' => 0,
        'imported' => 0,
        // Those that a visitor cannot open.
        'hidden' => 0,
        // Those that another plugin has shared.
        'shared' => 0,
        // The ids of those that could not be read or sent.
        'failed' => [],
        // How often the next batch has been begun, and how many more batches are of one post.
        'tries' => 0,
        'singly' => 0,
        // Why the service is not taking posts for now.
        'error' => null,
    ];

    private Settings $settings;

    public function __construct(Settings $settings)
    {
        $this->settings = $settings;
    }

    public function read(): array
    {
        // Another request may have changed it since this one began.
        wp_cache_delete(self::OPTION, 'options');
        $credentials = $this->settings->credentials();
        return array_replace(self::AT_FIRST, ($credentials ? $credentials->recall(self::OPTION) : null) ?? []);
    }

    public function save(array $state): void
    {
        $this->settings->credentials()->keep(self::OPTION, $state);
    }

    /** @return ?array The new state, or null if the stored one is no longer `$before`. */
    public function replace(array $before, array $after): ?array
    {
        if ($this->read() !== $before) {
            return null;
        }
        $this->save($after);
        return array_replace(self::AT_FIRST, $after);
    }
}
