<?php

declare(strict_types=1);

namespace Crier\Sources;

defined('ABSPATH') || exit;

/** Somewhere that custom events come from, such as a form plugin. Add one with the `crier_sources` filter. */
abstract class Source
{
    /** Unique, and the first argument of `crier_emit`. */
    abstract public function id(): string;

    abstract public function name(): string;

    /** @return array<string, string> Labels by event type, such as `form.submitted`. */
    abstract public function events(): array;

    /** @return array<string, string> Labels by key, or dotted path, in an event's data. */
    abstract public function fields(): array;

    /** @return array<int|string, string> Labels by id of the things that events are about, such as forms. */
    public function items(): array
    {
        return [];
    }

    /** Whether it sends until an administrator chooses. */
    public function isOnByDefault(): bool
    {
        return true;
    }

    /** Adds the hooks that call `crier_emit`. Runs on `init`, while the source is on. */
    public function listen(): void
    {
    }
}
