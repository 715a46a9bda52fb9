<?php

declare(strict_types=1);

namespace Crier;

defined('ABSPATH') || exit;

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
        $channels = new Service\Channels($settings, $client);
        $checkup = new Health\Checkup($settings, $client, $channels);
        $sharers = new Archive\Sharers($channels);
        $progress = new Archive\Progress($settings);
        $import = new Archive\Import($settings, $client, $sharers, $progress);
        $problems = new Health\Problems($settings, $link, $outbox, $checkup, $sharers);
        $notice = new Health\Notice($settings, $problems);
        $assets = new Admin\Assets($settings, $channels);

        $parts = [
            $link,
            $sender,
            $checkup,
            new Outbox\Courier($outbox, $sender),
            new IndexNow($client),
            new Updates($settings, $client),
            new Posts\Watcher($settings, $outbox),
            new Posts\EventContent($client),
            new Posts\Visited(),
            new Posts\Recheck($client, $outbox, $channels),
            new Posts\Renames($settings, $client),
            $sharers,
            $import,
            new Sources\Sources($settings),
            new Sources\VisibleComments(),
            $notice,
            new Health\Refresh($checkup, $problems, $notice),
            new Health\SiteHealth($settings, $problems, $checkup, $channels),
            new Rest\ServiceRoute($client),
            new Rest\PostRoutes($client, $channels, $outbox),
            new Rest\ShareRoutes($settings, $client, $outbox, $sender),
            new Rest\PreviewRoutes($settings, $client, $channels),
            new Rest\CalendarRoute($settings, $client),
            new Rest\TermsRoute($settings),
            new Rest\SettingsRoutes($settings, $link, $outbox, $sender),
            new Rest\ArchiveRoutes($settings, $import, $progress, $sharers),
            new Admin\Pages($settings, $channels, $problems, $assets),
            new Admin\Editors($settings, $assets),
            new Admin\PostsColumn($settings, $assets),
            new Admin\Export($client),
            new Admin\Privacy(),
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
        add_filter('wpmu_drop_tables', static fn (array $tables, int $siteId): array => array_merge($tables, [Outbox\Outbox::tableOf($siteId)]), 10, 2);
    }

    public static function unschedule(): void
    {
        wp_clear_scheduled_hook(self::HOURLY);
        wp_clear_scheduled_hook(Outbox\Sender::HOOK);
        wp_clear_scheduled_hook(Posts\Recheck::HOOK);
        wp_clear_scheduled_hook(Archive\Import::HOOK);
        wp_clear_scheduled_hook(Health\Checkup::HOOK);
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
        $options = [
            Settings::OPTION,
            Service\Identity::OPTION,
            Service\Channels::OPTION,
            Service\Link::APPEARANCE_OPTION,
            Health\Checkup::OPTION,
            Archive\Progress::OPTION,
            Archive\Sharers::OPTION,
            IndexNow::OPTION,
            Updates::OPTION,
            Posts\Renames::OPTION,
            Posts\Visit::BLOCKED_OPTION,
            // Version 0.1 kept this.
            'crier_registered_url',
        ];
        array_map('delete_option', $options);
        array_map('delete_post_meta_by_key', Posts\Meta::KEYS);
        delete_transient(Health\Checkup::BUSY);
        delete_metadata('comment', 0, Sources\Comments::SENT, '', true);
        delete_metadata('user', 0, $GLOBALS['wpdb']->get_blog_prefix() . Health\Notice::DISMISSED, '', true);
        Sources\WooCommerce::forgetOrders();
    }
}
