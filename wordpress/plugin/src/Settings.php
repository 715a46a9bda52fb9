<?php

declare(strict_types=1);

namespace Crier;

use Crier\Service\Credentials;
use Crier\Service\Identity;

defined('ABSPATH') || exit;

final class Settings
{
    public const OPTION = 'crier_settings';

    public function isFixed(): bool
    {
        return $this->fixedCredentials() !== null;
    }

    public function credentials(): ?Credentials
    {
        return $this->fixedCredentials() ?? $this->savedCredentials();
    }

    public function saveCredentials(Credentials $credentials): void
    {
        $this->save(['url' => $credentials->url, 'key' => $credentials->key]);
    }

    /** @return array<string, string> The label of each type that readers can see, by name. */
    public function availablePostTypes(): array
    {
        $types = array_filter(get_post_types([], 'objects'), 'is_post_type_viewable');
        unset($types['attachment']);
        return wp_list_pluck($types, 'label');
    }

    /** @return string[] */
    public function postTypes(): array
    {
        $chosen = $this->stored()['postTypes'] ?? ['post'];
        return array_values(array_intersect($chosen, array_keys($this->availablePostTypes())));
    }

    /** @param string[] $postTypes */
    public function savePostTypes(array $postTypes): void
    {
        $this->save(['postTypes' => $postTypes]);
    }

    /** @return array<string, bool> The sources that an administrator has turned on or off, by id. */
    public function sources(): array
    {
        return $this->stored()['sources'] ?? [];
    }

    public function saveSource(string $id, bool $isOn): void
    {
        $this->save(['sources' => [$id => $isOn] + $this->sources()]);
    }

    public function announces(string $postType): bool
    {
        return $this->credentials() !== null && in_array($postType, $this->postTypes(), true);
    }

    /** Only as a pair: with a fixed key and an editable URL, the key could be sent anywhere. */
    private function fixedCredentials(): ?Credentials
    {
        if (!defined('CRIER_SERVICE_URL') || !defined('CRIER_SITE_KEY')) {
            return null;
        }
        $fixed = new Credentials((string) CRIER_SERVICE_URL, (string) CRIER_SITE_KEY);
        $identity = Identity::of($fixed);
        if (!is_multisite() || ($identity && $identity->isThisSite())) {
            return $fixed;
        }
        // A network's sites share one wp-config.php. All but the key's own site connect by themselves.
        $isAnothers = ($identity && $identity->isElsewhereInNetwork()) || (!is_main_site() && $this->savedCredentials());
        return $isAnothers ? null : $fixed;
    }

    private function savedCredentials(): ?Credentials
    {
        $stored = $this->stored();
        return isset($stored['url'], $stored['key']) ? new Credentials($stored['url'], $stored['key']) : null;
    }

    private function stored(): array
    {
        return (array) get_option(self::OPTION, []);
    }

    private function save(array $changes): void
    {
        update_option(self::OPTION, $changes + $this->stored(), false);
    }
}
