<?php

declare(strict_types=1);

namespace Crier\Posts;

defined('ABSPATH') || exit;

/** Filters that hold only while a post is being read. */
final class Filters
{
    /**
     * @param array<string, callable> $filters By hook.
     * @return mixed What `$read` returns.
     */
    public static function during(array $filters, int $priority, callable $read)
    {
        foreach ($filters as $hook => $filter) {
            add_filter($hook, $filter, $priority, 4);
        }
        try {
            return $read();
        } finally {
            foreach ($filters as $hook => $filter) {
                remove_filter($hook, $filter, $priority);
            }
        }
    }
}
