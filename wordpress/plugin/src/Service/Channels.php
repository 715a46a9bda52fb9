<?php

declare(strict_types=1);

namespace Crier\Service;

use Crier\Settings;

defined('ABSPATH') || exit;

/** The connections that take new posts, as last known, so that an author's switches work while the service is down. */
final class Channels
{
    public const OPTION = 'crier_channels';

    private Settings $settings;
    private Client $client;

    public function __construct(Settings $settings, Client $client)
    {
        $this->settings = $settings;
        $this->client = $client;
    }

    /** Null if the service has not been asked with the present key. */
    public function lastKnown(): ?array
    {
        $credentials = $this->settings->credentials();
        return $credentials ? $credentials->recall(self::OPTION) : null;
    }

    /**
     * @param object[] $connections
     * @return array[] Without the config, which is an administrator's business.
     * @throws Failure
     */
    public function remember(array $connections): array
    {
        $catalog = array_column($this->client->call('GET', '/v1/catalog')->data, null, 'id');
        $channels = [];
        foreach ($connections as $connection) {
            $integration = $catalog[$connection->integrationId] ?? null;
            if ($integration && in_array('post.published', $connection->settings->events ?? $integration->events->byDefault, true)) {
                $channels[] = self::describe($connection, $integration);
            }
        }
        $this->settings->credentials()->keep(self::OPTION, $channels);
        return $channels;
    }

    private static function describe(object $connection, object $integration): array
    {
        $settings = $connection->settings;
        $rules = $settings->rules ?? null;
        $conditions = array_merge($rules->conditions ?? [], ...array_column($rules->groups ?? [], 'conditions'));
        $needsApproval = $settings->approval ?? false;
        return [
            'id' => $connection->id,
            'integrationId' => $connection->integrationId,
            'name' => $connection->name,
            'isPaused' => $connection->status === 'paused',
            'iconUrl' => $integration->iconUrl,
            'isFeed' => $integration->isFeed,
            'takesText' => $integration->takesCustomText,
            'needsPicture' => isset($integration->fixedSettings->titleCard),
            'takesGallery' => $integration->formats->gallery,
            'usesAi' => $integration->hasModel && ($settings->ai ?? true),
            'hasSlots' => !empty($settings->slots),
            'hasPicks' => isset($settings->evergreen),
            'canUpdate' => $integration->abilities->edit && !$needsApproval,
            'canRemove' => $integration->abilities->remove,
            'ruleFields' => array_values(array_unique(array_column($conditions, 'field'))),
        ];
    }
}
