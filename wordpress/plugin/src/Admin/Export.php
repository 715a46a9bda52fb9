<?php

declare(strict_types=1);

namespace Crier\Admin;

use Crier\Access;
use Crier\Service\Client;
use Crier\Service\Failure;

defined('ABSPATH') || exit;

/** Hands the browser the log, or the report on it, as a file. */
final class Export
{
    private const ACTION = 'crier_export';
    private const PARAMETERS = ['format', 'status', 'connectionId', 'postId', 'since', 'until'];

    private Client $client;

    public function __construct(Client $client)
    {
        $this->client = $client;
    }

    public static function url(): string
    {
        $query = ['action' => self::ACTION, '_wpnonce' => wp_create_nonce(self::ACTION)];
        return add_query_arg($query, admin_url('admin-post.php'));
    }

    public function register(): void
    {
        add_action('admin_post_' . self::ACTION, [$this, 'download']);
    }

    public function download(): void
    {
        check_admin_referer(self::ACTION);
        if (!current_user_can(Access::APPROVE)) {
            wp_die(esc_html__('Only editors and administrators can export the log.', 'crier'), 403);
        }
        try {
            $query = wp_array_slice_assoc(wp_unslash($_GET), self::PARAMETERS);
            $response = $this->client->download('/v1/deliveries/export', $query);
        } catch (Failure $failure) {
            wp_die(esc_html($failure->getMessage()), '', ['response' => 502, 'back_link' => true]);
        }
        $format = sanitize_key($query['format'] ?? 'csv');
        $name = $format === 'pdf' ? 'crier-report' : 'crier-deliveries';
        // Never a type that the browser would run, whatever the reply claims to be.
        header('Content-Type: application/octet-stream');
        header("Content-Disposition: attachment; filename=\"$name.$format\"");
        // phpcs:ignore WordPress.Security.EscapeOutput.OutputNotEscaped -- A file to download, which escaping would break.
        exit(wp_remote_retrieve_body($response));
    }
}
