<?php

declare(strict_types=1);

namespace Crier\Health;

use Crier\Access;
use Crier\Admin\Pages;
use Crier\Rest\Route;
use Crier\Settings;

defined('ABSPATH') || exit;

/** The one admin notice. Once dismissed, it stays away until there is a problem that the user has not seen. */
final class Notice
{
    public const DISMISSED = 'crier_dismissed';

    private Settings $settings;
    private Problems $problems;
    private Checkup $checkup;

    public function __construct(Settings $settings, Problems $problems, Checkup $checkup)
    {
        $this->settings = $settings;
        $this->problems = $problems;
        $this->checkup = $checkup;
    }

    public function register(): void
    {
        add_action('admin_notices', [$this, 'print']);
        Route::add('POST', '/notice/dismiss', Route::allow(Access::CONFIGURE), fn (): bool => (bool) update_user_option(
            get_current_user_id(),
            self::DISMISSED,
            array_column($this->current(), 'key')
        ));
        // Crier's own screens call this, so that a fix shows at once.
        Route::add('POST', '/checkup', Route::allow(Access::APPROVE), function (): array {
            $this->checkup->run();
            return ['count' => $this->problems->countForMenu(), 'keys' => array_column($this->problems->all(), 'key')];
        });
    }

    public function print(): void
    {
        // phpcs:ignore WordPress.Security.NonceVerification.Recommended -- It only shows that the notice's own button has led here.
        if (!current_user_can(Access::CONFIGURE) || isset($_GET['fix']) || isset($_GET['delivery'])) {
            return;
        }
        $problems = $this->current();
        $unseen = $this->unseenAmong($problems);
        $isInvitation = !$this->settings->credentials();
        if (!$unseen || ($isInvitation && !in_array(get_current_screen()->id, ['dashboard', 'plugins'], true))) {
            return;
        }
        [$first, $others] = [$unseen[0], count($problems) - 1];
        /* translators: %d: a number of problems. */
        $more = $others > 0 ? sprintf(_n('%d more thing needs your attention.', '%d more things need your attention.', $others, 'crier'), $others) : '';
        printf(
            '<div data-problem="%s" class="notice %s is-dismissible crier-notice"><p><strong>%s</strong> %s</p><p><a class="button button-primary" href="%s">%s</a></p></div>',
            esc_attr($first->key),
            esc_attr($isInvitation ? 'notice-info' : ($first->isCritical ? 'notice-error' : 'notice-warning')),
            esc_html__('Crier:', 'crier'),
            esc_html(trim("$first->text $more")),
            esc_url($first->url),
            esc_html($first->button)
        );
        wp_enqueue_script('wp-api-fetch');
        wp_add_inline_script('wp-api-fetch', "document.addEventListener('click', function (event) {
            if (event.target.closest('.crier-notice .notice-dismiss')) {
                wp.apiFetch({ path: '/crier/v1/notice/dismiss', method: 'POST', keepalive: true });
            }
        });");
    }

    /** @return Problem[] */
    private function current(): array
    {
        return $this->settings->credentials() ? $this->problems->all() : [new Problem(
            'start',
            __('Connect this site, and your next post is shared on the channels that you choose.', 'crier'),
            __('Get started', 'crier'),
            Pages::url('start'),
            false
        )];
    }

    /**
     * @param Problem[] $problems
     * @return Problem[]
     */
    private function unseenAmong(array $problems): array
    {
        $dismissed = get_user_option(self::DISMISSED) ?: [];
        // One that has been fixed is news again if it comes back.
        $lasting = array_intersect($dismissed, array_column($problems, 'key'));
        if ($lasting !== $dismissed) {
            update_user_option(get_current_user_id(), self::DISMISSED, $lasting);
        }
        return array_values(array_filter($problems, static fn (Problem $each): bool => !in_array($each->key, $lasting, true)));
    }
}
