<?php

declare(strict_types=1);

namespace Crier\Service;

defined('ABSPATH') || exit;

/** Where the service is, and this site's key to it. */
final class Credentials
{
    public string $url;
    public string $key;

    public function __construct(string $url, string $key)
    {
        // People paste whichever address they have, which often ends in a function's name.
        $this->url = preg_replace('~/channels[A-Z]\w*(/.*)?$~', '', untrailingslashit(trim($url)));
        $this->key = trim($key);
    }

    /**
     * Reads a connection code, also with the words around it or broken over lines.
     *
     * @throws Failure
     */
    public static function fromCode(string $pasted): self
    {
        preg_match('~crier1\.([\w\s-]+)~i', $pasted, $match);
        $encoded = strtr((string) preg_replace('~\s+~', '', $match[1] ?? ''), '-_', '+/');
        // Whatever followed the code decodes to noise after the closing brace.
        $held = json_decode(strstr((string) base64_decode($encoded), '"}', true) . '"}');
        if (!is_string($held->url ?? null) || !is_string($held->key ?? null)) {
            throw Failure::invalidCode();
        }
        return new self($held->url, $held->key);
    }

    /** Tells one key from another, and gives neither away. */
    public function fingerprint(): string
    {
        return substr(hash('sha256', "$this->url $this->key"), 0, 16);
    }

    /** Stores what the service has said to this key, so that it is not taken for another key's answer. */
    public function keep(string $option, array $answer): void
    {
        update_option($option, ['key' => $this->fingerprint(), 'answer' => $answer], false);
    }

    public function recall(string $option): ?array
    {
        $stored = get_option($option);
        return $stored && $stored['key'] === $this->fingerprint() ? $stored['answer'] : null;
    }

    /** Whether this is the local stack, which only a local WordPress may call. */
    public function isLocal(): bool
    {
        return wp_get_environment_type() === 'local'
            && in_array(wp_parse_url($this->url, PHP_URL_HOST), ['127.0.0.1', 'localhost'], true);
    }

    /** @throws Failure */
    public function validate(): void
    {
        if (!preg_match($this->isLocal() ? '~^https?://~' : '~^https://[^/]~', $this->url)) {
            throw Failure::invalidUrl();
        }
        if (!preg_match('/^[!-~]+$/', $this->key)) {
            throw Failure::invalidKey();
        }
    }
}
