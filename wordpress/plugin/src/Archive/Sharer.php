<?php

declare(strict_types=1);

namespace Crier\Archive;

use WP_Post;

defined('ABSPATH') || exit;

/** Another plugin that shares posts. Its records outlast it, and are only ever read. */
interface Sharer
{
    public function name(): string;

    /** @return array{network: string, at?: mixed, url?: mixed}[] Only what surely went out. `at` is a Unix time or a local one. */
    public function sharesOf(WP_Post $post): array;

    /** @return string[] The networks on which it would share the next post. */
    public function activeNetworks(): array;
}
