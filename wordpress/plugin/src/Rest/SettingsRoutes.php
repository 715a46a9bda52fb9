<?php

declare(strict_types=1);

namespace Crier\Rest;

use Crier\Access;
use Crier\Outbox\Outbox;
use Crier\Outbox\Sender;
use Crier\Service\Credentials;
use Crier\Service\Failure;
use Crier\Service\Link;
use Crier\Settings;
use WP_REST_Request;

defined('ABSPATH') || exit;

/** The settings screen's routes. Each answers with all that the screen shows, and never with the key. */
final class SettingsRoutes
{
    private Settings $settings;
    private Link $link;
    private Outbox $outbox;
    private Sender $sender;

    public function __construct(Settings $settings, Link $link, Outbox $outbox, Sender $sender)
    {
        $this->settings = $settings;
        $this->link = $link;
        $this->outbox = $outbox;
        $this->sender = $sender;
    }

    public function register(): void
    {
        $permit = Route::allow(Access::CONFIGURE);
        Route::add('GET', '/settings', $permit, [$this, 'show']);
        Route::add('POST', '/settings/service', $permit, [$this, 'connect'], [
            'code' => ['type' => 'string'],
            'url' => ['type' => 'string', 'default' => ''],
            'key' => ['type' => 'string', 'default' => ''],
        ]);
        Route::add('POST', '/settings/post-types', $permit, [$this, 'choosePostTypes'], [
            'postTypes' => ['type' => 'array', 'items' => ['type' => 'string'], 'required' => true],
        ]);
        Route::add('POST', '/outbox/send', $permit, [$this, 'sendNow']);
        Route::add('POST', '/outbox/discard', $permit, [$this, 'discard']);
    }

    public function show(): array
    {
        $credentials = $this->settings->credentials();
        $checked = $credentials ? $this->check($credentials) : [];
        // The check may have shown that the key in wp-config.php is another site's.
        $credentials = $this->settings->credentials();
        return ($credentials ? $checked : []) + [
            'url' => $credentials->url ?? '',
            'isFixed' => $this->settings->isFixed(),
            'postTypes' => $this->settings->postTypes(),
            'availablePostTypes' => $this->settings->availablePostTypes(),
            'outbox' => ['count' => $this->outbox->count(), 'error' => $this->outbox->worstFailure()->error ?? null],
        ];
    }

    public function connect(WP_REST_Request $request): array
    {
        if ($this->settings->isFixed()) {
            throw Failure::fixed();
        }
        $this->link->connect(isset($request['code']) ? Credentials::fromCode($request['code']) : new Credentials($request['url'], $request['key']));
        return $this->sendNow();
    }

    public function choosePostTypes(WP_REST_Request $request): array
    {
        $this->settings->savePostTypes($request['postTypes']);
        return $this->show();
    }

    public function sendNow(): array
    {
        $this->outbox->makeAllDue();
        $this->sender->run();
        return $this->show();
    }

    public function discard(): array
    {
        $this->outbox->clear();
        return $this->show();
    }

    private function check(Credentials $credentials): array
    {
        try {
            return ['site' => $this->link->check($credentials)];
        } catch (Failure $failure) {
            return ['problem' => $failure->getMessage()];
        }
    }
}
