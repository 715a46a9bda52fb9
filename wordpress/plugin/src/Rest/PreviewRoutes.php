<?php

declare(strict_types=1);

namespace Crier\Rest;

use Crier\Access;
use Crier\Posts\Draft;
use Crier\Posts\EventContent;
use Crier\Posts\Meta;
use Crier\Posts\Standing;
use Crier\Service\Channels;
use Crier\Service\Client;
use Crier\Service\Failure;
use Crier\Settings;
use WP_Post;
use WP_REST_Request;

defined('ABSPATH') || exit;

/** What a connection would make of a post. The service stores nothing of these requests. */
final class PreviewRoutes
{
    private Settings $settings;
    private Client $client;
    private Channels $channels;

    public function __construct(Settings $settings, Client $client, Channels $channels)
    {
        $this->settings = $settings;
        $this->client = $client;
        $this->channels = $channels;
    }

    public function register(): void
    {
        $connection = ['connectionId' => ['type' => 'string', 'required' => true]];
        $times = ['times' => Meta::CHOICES_SCHEMA['properties']['times']];
        $canEdit = [Route::class, 'canEditPost'];
        Route::add('POST', '/preview', Route::allow(Access::CONFIGURE), [$this, 'ofSettings'], $connection);
        Route::add('POST', '/notes/preview', Route::allow(Access::APPROVE), [$this, 'ofNote'], $connection);
        Route::add('POST', '/posts/(?P<id>\d+)/preview', $canEdit, [$this, 'ofPost'], $connection + $times + Draft::SCHEMA + [
            'text' => ['type' => 'string'],
            'shareId' => ['type' => 'string'],
            'forecastOf' => ['type' => 'string', 'enum' => ['publication', 'share', 'queued']],
        ]);
        Route::add('POST', '/posts/(?P<id>\d+)/suggestion', $canEdit, [$this, 'suggest'], $connection + Draft::SCHEMA);
        Route::add('POST', '/posts/(?P<id>\d+)/outlook', $canEdit, [$this, 'outlook'], $times + Draft::SCHEMA);
    }

    /** Tries unsaved settings on the latest public post, or on the sample of a custom event. */
    public function ofSettings(WP_REST_Request $request): object
    {
        if (isset($request['type'])) {
            return $this->preview($request, wp_array_slice_assoc((array) json_decode($request->get_body()), ['type', 'data', 'settings']));
        }
        $latest = get_posts(['post_type' => $this->settings->postTypes(), 'numberposts' => 1])[0] ?? null;
        $post = Standing::of($latest) === Standing::PUBLIC ? ['publishedAt' => null] + Draft::snapshot($latest, ['pictures' => []]) : [
            'id' => 'sample',
            'title' => __('A sample post', 'crier'),
            'excerpt' => __('The first lines of the post go here.', 'crier'),
        ];
        return $this->preview($request, ['post' => $post, 'settings' => json_decode($request->get_body())->settings ?? null]);
    }

    /** Tries a custom text on the post as it stands in the editor. */
    public function ofPost(WP_REST_Request $request): object
    {
        $input = ['post' => self::draftIn($request), 'customText' => [$request['connectionId'] => $request['text'] ?? ''], 'shareId' => $request['shareId']];
        return $this->preview($request, $request['forecastOf'] ? self::withForecast($request, $request['forecastOf'], $input) : $input);
    }

    public function ofNote(WP_REST_Request $request): object
    {
        return $this->preview($request, wp_array_slice_assoc((array) json_decode($request->get_body()), ['note', 'forecast']));
    }

    public function suggest(WP_REST_Request $request): object
    {
        return $this->client->call('POST', '/v1/suggestions', ['connectionId' => $request['connectionId'], 'post' => self::draftIn($request)]);
    }

    /** What publishing would do on each channel. Nobody has asked for a preview, so only its date and what rules look at leave the site. */
    public function outlook(WP_REST_Request $request): array
    {
        $ruleFields = array_merge([], ...array_column($this->channels->lastKnown() ?? [], 'ruleFields'));
        $fields = array_map(static fn (string $field): string => explode('.', $field)[0], $ruleFields);
        // The service makes a missing excerpt or image from the content.
        $needed = array_merge(['id', 'publishedAt'], $fields, $fields ? ['parentTerms'] : [], array_intersect($fields, ['excerpt', 'image']) ? ['content'] : []);
        $post = wp_array_slice_assoc(self::draftIn($request, (bool) array_intersect($needed, ['title', 'content'])), $needed) + ['title' => '-'];
        $previews = $this->client->call('POST', '/v1/preview', self::withForecast($request, 'publication', ['post' => $post, 'withPictures' => false]))->data;
        return array_map(static fn (object $each): array => wp_array_slice_assoc((array) $each, ['connectionId', 'forecast', 'unmetRules']), $previews);
    }

    private static function withForecast(WP_REST_Request $request, string $of, array $input): array
    {
        $saved = self::postIn($request);
        $post = Draft::dated($saved, $request['date']);
        $input['post'] += Meta::identify($saved->ID, $saved->post_status === 'pending');
        return $input + ['forecast' => [
            'of' => $of,
            'from' => get_post_time('c', true, $post),
            'sendAt' => (object) array_map([EventContent::class, 'utcTime'], $request['times'] ?? []),
            'importing' => $of === 'publication' && Meta::isNoNews($post),
        ]];
    }

    private function preview(WP_REST_Request $request, array $input): object
    {
        return $this->client->call('POST', '/v1/preview', ['connections' => [$request['connectionId']]] + $input)->data[0];
    }

    private static function draftIn(WP_REST_Request $request, bool $needsPage = true): array
    {
        return Draft::snapshot(self::postIn($request), wp_array_slice_assoc($request->get_params(), array_keys(Draft::SCHEMA)), $needsPage);
    }

    private static function postIn(WP_REST_Request $request): WP_Post
    {
        $post = get_post((int) $request['id']);
        if (Standing::isSecret(Standing::of($request['isPublic'] ? Draft::asIfPublished($post, []) : $post))) {
            throw Failure::notPublic();
        }
        return $post;
    }
}
