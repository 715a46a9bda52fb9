<?php

declare(strict_types=1);

namespace Crier\Admin;

defined('ABSPATH') || exit;

/** Suggests text for the site's privacy policy. */
final class Privacy
{
    public function register(): void
    {
        add_action('admin_init', static function (): void {
            $advice = __('Say who runs your Crier service, and name your channels. Leave out the events that you have not turned on under Crier, Settings.', 'crier');
            $sentences = [
                __('When we publish a post, we send its public text, its pictures and its author’s name to a Crier service, which shares it on our channels.', 'crier'),
                __('An AI provider may get that text to reword it.', 'crier'),
                __('When you register, comment, send a form or place an order, we may pass on what you entered through the same service to tools that we use.', 'crier'),
                __('Passwords, card data and uploaded files are never passed on.', 'crier'),
                __('The service keeps a log of what it has sent for a limited time. Ask us if you want your entry erased from it.', 'crier'),
            ];
            wp_add_privacy_policy_content(
                __('Crier', 'crier'),
                '<p class="privacy-policy-tutorial">' . esc_html($advice) . '</p><p>' . esc_html(implode(' ', $sentences)) . '</p>'
            );
        });
    }
}
