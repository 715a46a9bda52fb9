<?php

declare(strict_types=1);

namespace Crier\Rest;

use Crier\Address;
use Crier\Outbox\Outbox;
use Crier\Outbox\Sender;
use Crier\Posts\EventContent;
use Crier\Posts\Meta;
use Crier\Posts\Standing;
use Crier\Service\Client;
use Crier\Service\Failure;
use Crier\Settings;
use WP_REST_Request;

defined('ABSPATH') || exit;

/** What whoever may publish a post can do about that post's shares. */
final class ShareRoutes
{
    private const SHARE = '/posts/(?P<id>\d+)/shares/(?P<shareId>\w+)';

    private Settings $settings;
    private Client $client;
    private Outbox $outbox;
    private Sender $sender;

    public function __construct(Settings $settings, Client $client, Outbox $outbox, Sender $sender)
    {
        $this->settings = $settings;
        $this->client = $client;
        $this->outbox = $outbox;
        $this->sender = $sender;
    }

    public function register(): void
    {
        $permit = static fn (WP_REST_Request $request): bool => Route::canEditPost($request) && current_user_can('publish_post', (int) $request['id']);
        $wish = ['text' => Meta::TEXT_SCHEMA, 'picture' => Meta::PICTURE_SCHEMA, 'at' => ['anyOf' => [Meta::TIME_SCHEMA, ['type' => 'string', 'enum' => ['now', 'next']]]]];
        Route::add('POST', '/posts/(?P<id>\d+)/reshare', $permit, [$this, 'share'], $wish + [
            'connectionId' => ['type' => 'string', 'required' => true, 'maxLength' => 64],
            'key' => ['type' => 'string', 'maxLength' => 64],
        ]);
        Route::add('POST', self::SHARE . '/change', $permit, [$this, 'change'], $wish);
        Route::add('POST', self::SHARE . '/update', $permit, [$this, 'update'], ['text' => Meta::TEXT_SCHEMA]);
        foreach (['cancel', 'remove'] as $action) {
            Route::add('POST', self::SHARE . "/$action", $permit, fn (WP_REST_Request $request): object => $this->client->call('POST', $this->pathOf($request) . "/$action"));
        }
    }

    /** The same `key` with the same choices makes one share, however often it is sent. */
    public function share(WP_REST_Request $request): object
    {
        $postId = (int) $request['id'];
        Meta::saveShareByHand($postId, $this->report($postId));
        $share = ['postId' => $postId, 'connectionId' => $request['connectionId']] + self::wishIn($request);
        $key = isset($request['key']) ? md5($request['key'] . wp_json_encode($share)) : '';
        return $this->client->call('POST', '/v1/shares', $share, ['Idempotency-Key' => $key]);
    }

    public function change(WP_REST_Request $request): object
    {
        return $this->client->call('PATCH', $this->pathOf($request), self::wishIn($request));
    }

    public function update(WP_REST_Request $request): object
    {
        $path = $this->pathOf($request);
        $this->report((int) $request['id']);
        return $this->client->call('POST', "$path/update", wp_array_slice_assoc($request->get_params(), ['text']));
    }

    /**
     * Gives the service the post as it now is, which it may never have heard of. No channel is told.
     *
     * @return string The event's id.
     */
    private function report(int $postId): string
    {
        $post = get_post($postId);
        if (Standing::of($post) !== Standing::PUBLIC || !$this->settings->announces($post->post_type)) {
            throw Failure::notPublic();
        }
        $eventId = $this->outbox->add(['type' => 'post.updated', 'post' => Meta::identify($postId), 'connections' => []]);
        $this->sender->run();
        if ($this->outbox->isWaiting($eventId)) {
            $this->outbox->remove($eventId);
            // If the service is out of reach or refuses the key, this says so.
            $this->client->call('GET', '/v1/site');
            $failure = new Failure('unavailable', __('Crier has not taken the post yet. Retry in a moment.', 'crier'));
            throw $failure;
        }
        return $eventId;
    }

    private static function wishIn(WP_REST_Request $request): array
    {
        $wish = wp_array_slice_assoc($request->get_params(), ['text', 'picture', 'at']);
        array_walk_recursive($wish, static function (&$value, $name): void {
            $value = $name === 'url' ? Address::absolute($value) : $value;
        });
        return in_array($wish['at'] ?? 'now', ['now', 'next'], true) ? $wish : ['at' => EventContent::utcTime($wish['at'])] + $wish;
    }

    /** The right to a post is a right to its own shares alone. */
    private function pathOf(WP_REST_Request $request): string
    {
        $path = '/v1/shares/' . $request->get_url_params()['shareId'];
        if ($this->client->call('GET', $path)->share->postId !== (string) (int) $request['id']) {
            throw Failure::noSuchShare();
        }
        return $path;
    }
}
