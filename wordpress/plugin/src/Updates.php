<?php

declare(strict_types=1);

namespace Crier;

use Crier\Service\Client;
use Crier\Service\Failure;
use WP_Error;

defined('ABSPATH') || exit;

/** Offers the plugin that the site's own service carries as an update, in WordPress's usual places. */
final class Updates
{
    public const OPTION = 'crier_release';

    /** Stands for the zip's address. The zip is fetched with the site's key, from nowhere but the service. */
    private const PACKAGE = 'crier-service:crier.zip';
    private const TIMEOUT_SECONDS = 8;

    private Settings $settings;
    private Client $client;

    public function __construct(Settings $settings, Client $client)
    {
        $this->settings = $settings;
        $this->client = $client;
    }

    public function register(): void
    {
        add_action(Plugin::HOURLY, [$this, 'check'], 30);
        add_action('load-update-core.php', [$this, 'check']);
        add_filter('site_transient_update_plugins', [$this, 'offer']);
        add_filter('plugins_api', [$this, 'describe'], 10, 3);
        add_filter('upgrader_pre_download', [$this, 'download'], 10, 2);
        // The service may replace this site's code only when a person says so.
        add_filter('auto_update_plugin', static fn ($allowed, $item) => ($item->plugin ?? '') === self::name() ? false : $allowed, PHP_INT_MAX, 2);
    }

    public function check(): void
    {
        if (!$this->isTrusted()) {
            return;
        }
        try {
            $release = $this->client->call('GET', '/v1/plugin', [], [], self::TIMEOUT_SECONDS);
        } catch (Failure $failure) {
            // The last answer stands, and the checkup tells the owner of a service that is out of reach.
            return;
        }
        $this->settings->credentials()->keep(self::OPTION, (array) $release);
    }

    /**
     * @param object|false $updates What WordPress.org has said, if it could be asked.
     * @return object|false
     */
    public function offer($updates)
    {
        $release = $this->newerRelease();
        if (!$release) {
            // WordPress stores what it has read, an earlier offer included.
            if (is_object($updates)) {
                unset($updates->response[self::name()]);
            }
            return $updates;
        }
        $updates = is_object($updates) ? $updates : (object) [];
        $updates->response[self::name()] = (object) [
            'id' => self::name(),
            'plugin' => self::name(),
            'slug' => 'crier',
            'url' => '',
            'package' => self::PACKAGE,
            'new_version' => $release['version'],
            'requires' => $release['requiresWordPress'],
            'requires_php' => $release['requiresPhp'],
        ];
        return $updates;
    }

    /**
     * Fills "View details", which would otherwise show any plugin of the same name at WordPress.org.
     *
     * @param object|false $result
     * @return object|false
     */
    public function describe($result, string $action, object $asked)
    {
        $release = $action === 'plugin_information' && ($asked->slug ?? '') === 'crier' ? $this->newerRelease() : null;
        $text = __('This version comes from your own Crier service, and matches it.', 'crier');
        return $release ? (object) [
            'name' => 'Crier',
            'slug' => 'crier',
            'external' => true,
            'version' => $release['version'],
            'requires' => $release['requiresWordPress'],
            'requires_php' => $release['requiresPhp'],
            'sections' => ['changelog' => esc_html($text)],
        ] : $result;
    }

    /**
     * @param string|WP_Error|false $reply
     * @param mixed $package
     * @return string|WP_Error|false The path of the zip.
     */
    public function download($reply, $package)
    {
        if ($package !== self::PACKAGE) {
            return $reply;
        }
        $this->check();
        $release = $this->newerRelease();
        if (!$release) {
            return new WP_Error('crier_no_update', __('Your Crier service no longer offers a newer plugin.', 'crier'));
        }
        try {
            $zip = wp_remote_retrieve_body($this->client->download('/v1/plugin/zip', []));
        } catch (Failure $failure) {
            return new WP_Error('crier_download_failed', esc_html($failure->getMessage()));
        }
        $path = wp_tempnam('crier.zip');
        // phpcs:ignore WordPress.WP.AlternativeFunctions -- A temporary file, as WordPress's own download makes.
        if (hash('sha256', $zip) === $release['sha256'] && file_put_contents($path, $zip) === strlen($zip)) {
            return $path;
        }
        wp_delete_file($path);
        return new WP_Error('crier_download_damaged', __('The plugin did not arrive whole, so nothing was changed. Try again.', 'crier'));
    }

    /** A network's sites share the plugin's code, so there no site's own administrator may say where it comes from. */
    private function isTrusted(): bool
    {
        return is_multisite() ? $this->settings->isFixed() : $this->settings->credentials() !== null;
    }

    private function newerRelease(): ?array
    {
        $release = $this->isTrusted() ? $this->settings->credentials()->recall(self::OPTION) : null;
        $isWhole = isset($release['version'], $release['requiresWordPress'], $release['requiresPhp'], $release['sha256']);
        if (!$isWhole || !preg_match('/^\d[\w.-]*$/D', $release['version'])) {
            return null;
        }
        return version_compare($release['version'], get_file_data(Plugin::file(), ['Version'])[0], '>') ? $release : null;
    }

    private static function name(): string
    {
        return plugin_basename(Plugin::file());
    }
}
