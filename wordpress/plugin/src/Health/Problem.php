<?php

declare(strict_types=1);

namespace Crier\Health;

defined('ABSPATH') || exit;

/** Something that needs a person, with the button that leads to its fix. All of it is plain text. */
final class Problem
{
    /** The same for as long as it is the same problem. */
    public string $key;
    public string $text;
    public string $button;
    public string $url;
    /** Whether new posts will go wrong too. */
    public bool $isCritical;

    public function __construct(string $key, string $text, string $button, string $url, bool $isCritical)
    {
        $this->key = $key;
        $this->text = $text;
        $this->button = $button;
        $this->url = $url;
        $this->isCritical = $isCritical;
    }
}
