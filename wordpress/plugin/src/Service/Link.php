<?php

declare(strict_types=1);

namespace Crier\Service;

use Crier\Plugin;
use Crier\Settings;

/** Checks that this WordPress and the service's site belong together, and keeps them in step. */
final class Link
{
    /** The address that the service has for this site, kept so that a move shows without a request. */
    public const OPTION = 'crier_registered_url';
    public const APPEARANCE_OPTION = 'crier_shared_appearance';

    private Settings $settings;
    private Client $client;

    public function __construct(Settings $settings, Client $client)
    {
        $this->settings = $settings;
        $this->client = $client;
    }

    public function register(): void
    {
        add_action(Plugin::HOURLY, [$this, 'checkQuietly']);
        foreach (['timezone_string', 'gmt_offset', 'WPLANG', 'site_icon', 'stylesheet'] as $option) {
            add_action("update_option_$option", [$this, 'checkSoon']);
        }
    }

    /**
     * Saves the credentials only if they work for this site.
     *
     * @throws Failure
     */
    public function connect(Credentials $credentials): void
    {
        self::assertFits($this->client->identify($credentials));
        $this->settings->saveCredentials($credentials);
    }

    /**
     * @return object The service's record of this site.
     * @throws Failure
     */
    public function check(Credentials $credentials): object
    {
        $identity = $this->client->identify($credentials);
        update_option(self::OPTION, $identity->site->url);
        self::assertFits($identity);
        $this->shareAppearance($identity->site);

        // WordPress writes a fixed offset as "+09:00", and the service as "UTC+09:00".
        $timeZone = preg_replace(['/^[+-]00:00$/', '/^(?=[+-])/'], 'UTC', wp_timezone_string());
        return $identity->site->timeZone === $timeZone
            ? $identity->site
            : $this->client->call('PATCH', '/v1/site', ['timeZone' => $timeZone])->site;
    }

    public function checkQuietly(): void
    {
        $credentials = $this->settings->credentials();
        if (!$credentials) {
            return;
        }
        try {
            $this->check($credentials);
        } catch (Failure $failure) {
            // The next hour tries again, and the outbox reports a failure that holds up a post.
        }
    }

    public function checkSoon(): void
    {
        wp_clear_scheduled_hook(Plugin::HOURLY);
        wp_schedule_event(time(), 'hourly', Plugin::HOURLY);
    }

    /** Says so if the site's address is no longer the one that its key belongs to. */
    public function addressProblem(): ?string
    {
        $registered = get_option(self::OPTION);
        return $registered ? self::mismatch($registered) : null;
    }

    /** Only when it changes here, so that what an operator has set through the API stands. */
    private function shareAppearance(object $site): void
    {
        $appearance = Appearance::current();
        $digest = md5($site->id . wp_json_encode($appearance));
        if (get_option(self::APPEARANCE_OPTION) === $digest) {
            return;
        }
        try {
            $this->client->call('PATCH', '/v1/site', $appearance);
            update_option(self::APPEARANCE_OPTION, $digest, false);
        } catch (Failure $failure) {
            // An older service does not know these fields. The next check tries again.
        }
    }

    private static function assertFits(object $identity): void
    {
        if ($identity->role !== 'admin') {
            throw new Failure('forbidden', __("This key cannot manage channels. Use the site's admin key.", 'crier'), 403);
        }
        $mismatch = self::mismatch($identity->site->url);
        if ($mismatch) {
            throw new Failure('site_url_mismatch', $mismatch, 409);
        }
    }

    private static function mismatch(string $registered): ?string
    {
        $bare = static fn (string $url): string => strtolower(preg_replace('~^https?://(www\.)?|/+$~i', '', $url));
        if ($bare($registered) === $bare(home_url())) {
            return null;
        }
        return sprintf(
            /* translators: 1: the address that Crier knows, 2: this site's address. */
            __('The key belongs to %1$s, but this site is at %2$s. If the site has moved, have its address changed in Crier. A staging copy needs a key of its own.', 'crier'),
            $registered,
            home_url()
        );
    }
}
