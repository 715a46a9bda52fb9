<?php

declare(strict_types=1);

namespace Crier\Admin;

use Crier\Access;
use Crier\Health\Problems;
use Crier\Plugin;
use Crier\Service\Channels;
use Crier\Settings;

defined('ABSPATH') || exit;

/** The Crier menu. Each page is an empty frame that a script fills. */
final class Pages
{
    private const MENU = 'crier-activity';

    private Settings $settings;
    private Channels $channels;
    private Problems $problems;
    private Assets $assets;

    public function __construct(Settings $settings, Channels $channels, Problems $problems, Assets $assets)
    {
        $this->settings = $settings;
        $this->channels = $channels;
        $this->problems = $problems;
        $this->assets = $assets;
    }

    public static function url(string $screen): string
    {
        return admin_url("admin.php?page=crier-$screen");
    }

    public function register(): void
    {
        $plugin = plugin_basename(Plugin::file());
        add_action('admin_menu', [$this, 'addMenu']);
        // Only now, so that a hidden page still opens, and has its title.
        add_action('admin_head', [$this, 'hideNeedless']);
        add_filter("plugin_action_links_$plugin", static fn (array $links): array => array_merge(
            [sprintf('<a href="%s">%s</a>', esc_url(self::url('settings')), esc_html__('Settings', 'crier'))],
            $links
        ));
        add_action('activated_plugin', function (string $activated, bool $isForNetwork) use ($plugin): void {
            // Not when several plugins are activated at once.
            if ($activated === $plugin && !$isForNetwork && ($GLOBALS['action'] ?? '') === 'activate' && !$this->settings->credentials()) {
                add_filter('wp_redirect', static fn (): string => self::url('start'));
            }
        }, 10, 2);
    }

    public function addMenu(): void
    {
        if (!current_user_can(Access::APPROVE) && !current_user_can(Access::CONFIGURE)) {
            return;
        }
        $name = __('Crier', 'crier');
        $count = $this->problems->count();
        $bubble = sprintf(' <span class="awaiting-mod crier-count count-%d"><span class="pending-count">%s</span></span>', $count, esc_html(number_format_i18n($count)));
        add_menu_page($name, esc_html($name) . $bubble, Access::APPROVE, self::MENU, '', 'dashicons-megaphone', 58);
        $this->addPage('activity', __('Activity', 'crier'), Access::APPROVE);
        $this->addPage('calendar', __('Calendar', 'crier'), Access::APPROVE);
        $this->addPage('channels', __('Channels', 'crier'), Access::CONFIGURE);
        $this->addPage('settings', __('Settings', 'crier'), Access::CONFIGURE);
        $this->addPage('start', __('Get started', 'crier'), Access::CONFIGURE);
    }

    public function hideNeedless(): void
    {
        $hidden = ['activity', 'calendar', 'channels', 'settings'];
        if ($this->settings->credentials()) {
            $hidden = $this->channels->lastKnown() === [] ? [] : ['start'];
        }
        foreach ($hidden as $screen) {
            remove_submenu_page(self::MENU, "crier-$screen");
        }
    }

    private function addPage(string $screen, string $title, string $capability): void
    {
        // Until the site is connected, every page is the first step.
        $isStart = $screen === 'start' || !$this->settings->credentials();
        $heading = $isStart ? __('Get started with Crier', 'crier') : $title;
        $print = static fn () => printf(
            '<div class="wrap crier-page"><h1>%s</h1><hr class="wp-header-end"><div id="crier-screen" class="crier" data-screen="%s"></div></div>',
            esc_html($heading),
            esc_attr($isStart ? 'start' : $screen)
        );
        $hook = add_submenu_page(self::MENU, $heading, $title, $capability, "crier-$screen", $print);
        add_action("admin_print_styles-$hook", fn () => $this->assets->enqueue('admin'));
        // A note's pictures come from the Media Library.
        if ($screen === 'calendar') {
            add_action("load-$hook", static fn () => add_action('admin_enqueue_scripts', static fn () => wp_enqueue_media()));
        }
    }
}
