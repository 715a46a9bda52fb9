<?php

declare(strict_types=1);

namespace Crier\Rest;

use Crier\Outbox\Outbox;
use Crier\Posts\Meta;
use Crier\Posts\Standing;
use Crier\Service\Client;
use Crier\Service\Failure;
use Crier\Settings;
use WP_Post;
use WP_REST_Request;

/** What whoever may edit a post can see and do about that post alone. */
final class PostRoutes
{
    private Settings $settings;
    private Client $client;
    private Outbox $outbox;

    public function __construct(Settings $settings, Client $client, Outbox $outbox)
    {
        $this->settings = $settings;
        $this->client = $client;
        $this->outbox = $outbox;
    }

    public function register(): void
    {
        $canEdit = [Route::class, 'canEditPost'];
        Route::add('GET', '/posts/(?P<id>\d+)/channels', $canEdit, [$this, 'channels']);
        Route::add('GET', '/posts/(?P<id>\d+)/results', $canEdit, [$this, 'results']);
        Route::add('POST', '/posts/(?P<id>\d+)/reshare', [$this, 'canReshare'], [$this, 'reshare'], [
            'connectionId' => ['type' => 'string', 'required' => true, 'maxLength' => 64],
            'choices' => ['required' => true] + Meta::CHOICES_SCHEMA,
        ]);
    }

    /** The connections that take new posts, without the config that is an administrator's business. */
    public function channels(): array
    {
        $catalog = array_column($this->client->call('GET', '/v1/catalog')->data, null, 'id');
        $channels = [];
        foreach ($this->client->connections() as $connection) {
            $integration = $catalog[$connection->integrationId] ?? null;
            $events = $connection->settings->events ?? $integration->events->byDefault ?? [];
            if ($integration && in_array('post.published', $events, true)) {
                $channels[] = [
                    'id' => $connection->id,
                    'name' => $connection->name,
                    'status' => $connection->status,
                    'iconUrl' => $integration->iconUrl,
                    'takesText' => $integration->takesCustomText ?? $integration->category !== 'seo',
                    'usesAi' => in_array('adapt', $integration->capabilities, true) && ($connection->settings->ai ?? true),
                ];
            }
        }
        return $channels;
    }

    public function results(WP_REST_Request $request): array
    {
        $postId = (int) $request['id'];
        $eventId = Meta::announcement($postId);
        // Looked at first: an event that has left the outbox is sure to be at the service.
        $isQueued = $eventId !== null && $this->outbox->isWaiting($eventId);
        if ($isQueued) {
            do_action('crier_event_awaited');
        }
        $event = $eventId !== null && !$isQueued ? $this->event($eventId) : null;
        $newestFirst = $this->client
            ->call('GET', '/v1/deliveries', ['postId' => $postId, 'eventType' => 'post.published'])
            ->data;
        return [
            'isQueued' => $isQueued || ($event && $event->status === 'pending'),
            'isParked' => $event && $event->status === 'parked',
            'deliveries' => (object) array_column(array_reverse($newestFirst), null, 'connectionId'),
            'skipped' => (object) array_column($event->results ?? [], 'skipped', 'connectionId'),
        ];
    }

    public function canReshare(WP_REST_Request $request): bool
    {
        return Route::canEditPost($request) && current_user_can('publish_post', (int) $request['id']);
    }

    public function reshare(WP_REST_Request $request): array
    {
        $post = get_post((int) $request['id']);
        if (!$this->isShareable($post)) {
            throw new Failure('not_public', __('Only a public post can be shared. Publish it first.', 'crier'), 409);
        }
        Meta::saveChoices($post->ID, $request['choices']);
        $eventId = $this->outbox->add([
            'type' => 'post.published',
            'post' => ['id' => $post->ID],
            'connections' => [$request['connectionId']],
            'reshare' => true,
        ]);
        Meta::saveAnnouncement($post->ID, $eventId);
        return ['eventId' => $eventId];
    }

    private function isShareable(WP_Post $post): bool
    {
        return Standing::of($post) === Standing::PUBLIC && $this->settings->announces($post->post_type);
    }

    /** Null once the service's log has expired, or if the event was dropped. */
    private function event(string $id): ?object
    {
        try {
            return $this->client->call('GET', "/v1/events/$id")->event;
        } catch (Failure $failure) {
            if ($failure->getCode() === 404) {
                return null;
            }
            throw $failure;
        }
    }
}
