<?php

declare(strict_types=1);

namespace Crier;

/** Puts the parts together, and clears up after them. */
final class Plugin
{
    /** Sends whatever a lost cron event left behind, and looks at the link to the service. */
    public const HOURLY = 'crier_hourly';

    public static function file(): string
    {
        return dirname(__DIR__) . '/crier.php';
    }

    public static function start(): void
    {
        $settings = new Settings();
        $client = new Service\Client($settings);
        $link = new Service\Link($settings, $client);
        $outbox = new Outbox\Outbox();
        $sender = new Outbox\Sender($outbox, $client);
        $problems = new Health\Problems($settings, $link, $outbox);
        $assets = new Admin\Assets($settings);

        $parts = [
            $link,
            $sender,
            new IndexNow($client),
            new Posts\Watcher($settings, $outbox),
            new Posts\EventContent($client),
            new Sources\Sources($settings),
            new Health\Reports($settings, $problems),
            new Rest\ServiceRoute($client),
            new Rest\PostRoutes($settings, $client, $outbox),
            new Rest\PreviewRoutes($settings, $client),
            new Rest\SettingsRoutes($settings, $link, $outbox, $sender),
            new Admin\Pages($assets),
            new Admin\Editors($settings, $assets),
            new Admin\PostsColumn($settings, $assets),
            new Admin\Export($client),
        ];
        foreach ($parts as $part) {
            $part->register();
        }

        // Not on activation, which updates and a network's other sites never see.
        add_action('plugins_loaded', [$outbox, 'install']);
        add_action('init', static function (): void {
            if (!wp_next_scheduled(self::HOURLY)) {
                wp_schedule_event(time(), 'hourly', self::HOURLY);
            }
        });
        register_deactivation_hook(self::file(), [self::class, 'unschedule']);
    }

    public static function unschedule(): void
    {
        wp_clear_scheduled_hook(self::HOURLY);
        wp_clear_scheduled_hook(Outbox\Sender::HOOK);
    }

    public static function uninstall(): void
    {
        if (!is_multisite()) {
            self::removeData();
            return;
        }
        foreach (get_sites(['fields' => 'ids', 'number' => 0]) as $siteId) {
            switch_to_blog($siteId);
            self::removeData();
            restore_current_blog();
        }
    }

    private static function removeData(): void
    {
        self::unschedule();
        (new Outbox\Outbox())->uninstall();
        delete_option(Settings::OPTION);
        delete_option(Service\Link::OPTION);
        delete_option(Service\Link::APPEARANCE_OPTION);
        delete_option(IndexNow::OPTION);
        delete_post_meta_by_key(Posts\Meta::CHOICES);
        delete_post_meta_by_key(Posts\Meta::ANNOUNCEMENT);
        delete_metadata('comment', 0, Sources\Comments::SENT, '', true);
    }
}
