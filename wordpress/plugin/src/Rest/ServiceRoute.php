<?php

declare(strict_types=1);

namespace Crier\Rest;

use Crier\Access;
use Crier\Posts\EventContent;
use Crier\Posts\Meta;
use Crier\Service\Client;
use Crier\Service\Failure;
use WP_REST_Request;

defined('ABSPATH') || exit;

/** Passes a screen's call on to the service, adding the key that the browser never sees. */
final class ServiceRoute
{
    /** A route that is not here is closed to everybody. */
    private const CAPABILITIES = [
        'GET /v1/catalog' => Access::APPROVE,
        'GET /v1/connections' => Access::APPROVE,
        'GET /v1/analytics' => Access::APPROVE,
        'GET /v1/deliveries' => Access::APPROVE,
        'GET /v1/deliveries/:id' => Access::APPROVE,
        'POST /v1/deliveries/:id/edit' => Access::APPROVE,
        'POST /v1/deliveries/:id/regenerate' => Access::APPROVE,
        'POST /v1/deliveries/:id/approve' => Access::APPROVE,
        'POST /v1/deliveries/:id/reject' => Access::APPROVE,
        'PATCH /v1/shares/:id' => Access::APPROVE,
        'POST /v1/shares/:id/cancel' => Access::APPROVE,
        'POST /v1/shares' => Access::APPROVE,
        'GET /v1/slots' => Access::APPROVE,
        'PATCH /v1/posts/:id' => Access::APPROVE,
        'GET /v1/connections/:id/digest' => Access::CONFIGURE,
        'POST /v1/deliveries/:id/replay' => Access::CONFIGURE,
        'POST /v1/deliveries/:id/send-now' => Access::CONFIGURE,
        'POST /v1/deliveries/:id/cancel' => Access::CONFIGURE,
        'POST /v1/deliveries/:id/mark-sent' => Access::CONFIGURE,
        'POST /v1/deliveries/:id/dismiss' => Access::CONFIGURE,
        'POST /v1/shares/:id/remove' => Access::CONFIGURE,
        'POST /v1/shares/:id/dismiss' => Access::CONFIGURE,
        'POST /v1/flood/release' => Access::CONFIGURE,
        'POST /v1/flood/discard' => Access::CONFIGURE,
        'POST /v1/connections' => Access::CONFIGURE,
        'POST /v1/connections/oauth' => Access::CONFIGURE,
        'GET /v1/connect-links' => Access::CONFIGURE,
        'POST /v1/connect-links' => Access::CONFIGURE,
        'DELETE /v1/connect-links/:id' => Access::CONFIGURE,
        'POST /v1/choices' => Access::CONFIGURE,
        'GET /v1/connections/:id' => Access::CONFIGURE,
        'PATCH /v1/connections/:id' => Access::CONFIGURE,
        'DELETE /v1/connections/:id' => Access::CONFIGURE,
        'GET /v1/connections/:id/choices' => Access::CONFIGURE,
        'POST /v1/connections/:id/pause' => Access::CONFIGURE,
        'GET /v1/connections/:id/held' => Access::CONFIGURE,
        'POST /v1/connections/:id/resume' => Access::CONFIGURE,
        'POST /v1/connections/:id/consent' => Access::CONFIGURE,
        'POST /v1/connections/:id/health' => Access::CONFIGURE,
        'POST /v1/connections/:id/test' => Access::CONFIGURE,
    ];

    private Client $client;

    public function __construct(Client $client)
    {
        $this->client = $client;
    }

    public function register(): void
    {
        Route::add('POST', '/service', [$this, 'permit'], [$this, 'forward'], [
            'route' => ['type' => 'string', 'required' => true],
        ]);
    }

    public function permit(WP_REST_Request $request): bool
    {
        return current_user_can(self::CAPABILITIES[$request['route']] ?? 'do_not_allow');
    }

    public function forward(WP_REST_Request $request): object
    {
        [$method, $path] = explode(' ', $request['route']);
        // Decoded afresh, because WordPress's own decoding turns an empty object into a list.
        $args = (array) (json_decode($request->get_body())->args ?? []);

        if (strpos($path, ':id') !== false) {
            $id = $args['id'] ?? null;
            // Anything else could steer the call to a route that the user may not call.
            if (!is_string($id) || !preg_match('/^\w+$/D', $id)) {
                throw Failure::invalidId();
            }
            $path = str_replace(':id', $id, $path);
            unset($args['id']);
        }
        return $request['route'] === 'PATCH /v1/shares/:id' ? $this->move($path, $args) : $this->client->call($method, $path, $args);
    }

    /** The time on the post follows its share, because a post that is withdrawn and comes back is planned from there. */
    private function move(string $path, array $args): object
    {
        $before = $this->client->call('GET', $path)->share;
        $reply = $this->client->call('PATCH', $path, $args);
        $choices = array_map(static fn ($choice): array => (array) $choice, Meta::choices((int) $before->postId));
        $chosen = $choices['times'][$before->connectionId] ?? null;
        if ($chosen && strtotime(EventContent::utcTime($chosen)) === strtotime($before->at)) {
            $choices['times'][$before->connectionId] = wp_date('Y-m-d\TH:i:s', strtotime($reply->share->at));
            Meta::saveChoices((int) $before->postId, $choices);
        }
        return $reply;
    }
}
