<?php

declare(strict_types=1);

defined('ABSPATH') || exit;

/**
 * Queues a custom event. It returns at once, and the event is sent after the request has ended.
 *
 * @param string $source The id of a source added with the `crier_sources` filter.
 * @param string $type One of that source's events.
 * @param array $data At most 64 KB as JSON.
 * @param int|string|null $item The id of one of the source's items. It is sent as `item` in the data.
 * @return string|null The event's id, or null if the source is off or Crier is not set up.
 */
function crier_emit(string $source, string $type, array $data, $item = null): ?string
{
    return (new Crier\Sources\Sources(new Crier\Settings()))->emit($source, $type, $data, $item);
}
