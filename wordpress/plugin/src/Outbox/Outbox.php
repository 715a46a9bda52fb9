<?php

declare(strict_types=1);

namespace Crier\Outbox;

defined('ABSPATH') || exit;

/**
 * Events that the service has not yet accepted, in a table so that concurrent requests lose none.
 * It knows nothing of what they are about.
 */
final class Outbox
{
    private const VERSION_OPTION = 'crier_outbox_version';
    private const VERSION = '1';

    public static function tableOf(int $siteId): string
    {
        return $GLOBALS['wpdb']->get_blog_prefix($siteId) . 'crier_outbox';
    }

    public function install(): void
    {
        if (get_option(self::VERSION_OPTION) !== self::VERSION) {
            $this->createTable();
        }
    }

    private function createTable(): void
    {
        global $wpdb;
        require_once ABSPATH . 'wp-admin/includes/upgrade.php';
        // `due_at` is null once the service has refused an event for good.
        dbDelta("CREATE TABLE {$this->table()} (
            position bigint(20) unsigned NOT NULL AUTO_INCREMENT,
            id char(32) NOT NULL,
            topic varchar(100) NOT NULL,
            event longtext NOT NULL,
            attempts int(10) unsigned NOT NULL DEFAULT 0,
            created_at bigint(20) NOT NULL,
            due_at bigint(20) NULL,
            error text NULL,
            needs_set_up tinyint(1) NOT NULL DEFAULT 0,
            PRIMARY KEY  (position),
            UNIQUE KEY id (id),
            KEY topic (topic),
            KEY due_at (due_at)
        ) {$wpdb->get_charset_collate()}");
        update_option(self::VERSION_OPTION, self::VERSION);
    }

    public function uninstall(): void
    {
        $this->query("DROP TABLE IF EXISTS {$this->table()}");
        delete_option(self::VERSION_OPTION);
    }

    /**
     * @param string $topic What `untriedAbout` finds the event by.
     * @return string The event's id, which it keeps through every retry.
     */
    public function add(array $event, int $delaySeconds = 0, string $topic = ''): string
    {
        $id = bin2hex(random_bytes(16));
        $occurredAt = date_create('now', timezone_open('UTC'))->format('Y-m-d\TH:i:s.v\Z');
        $this->query(
            "INSERT INTO {$this->table()} (id, topic, event, created_at, due_at) VALUES (%s, %s, %s, %d, %d)",
            $id,
            $topic,
            wp_json_encode(['id' => $id, 'occurredAt' => $occurredAt] + $event),
            time(),
            time() + $delaySeconds
        );
        do_action('crier_event_queued', $id);
        return $id;
    }

    public function isWaiting(string $id): bool
    {
        return (bool) $this->rows("SELECT id FROM {$this->table()} WHERE id = %s AND due_at IS NOT NULL", $id);
    }

    /** The id of an event that has yet to leave. */
    public function untriedAbout(string $topic): ?string
    {
        return $this->rows("SELECT id FROM {$this->table()} WHERE topic = %s AND attempts = 0", $topic)[0]->id ?? null;
    }

    public function hasUntried(): bool
    {
        return (bool) $this->rows("SELECT id FROM {$this->table()} WHERE attempts = 0 LIMIT 1");
    }

    /** Ends an event's first wait. */
    public function release(string $id): void
    {
        $this->query("UPDATE {$this->table()} SET due_at = %d WHERE id = %s AND attempts = 0", time(), $id);
    }

    /** False if the event may have left. */
    public function takeBack(string $id): bool
    {
        return 1 === $this->query("DELETE FROM {$this->table()} WHERE id = %s AND attempts = 0", $id);
    }

    public function firstDue(): ?object
    {
        return $this->rows("SELECT * FROM {$this->table()} WHERE due_at <= %d ORDER BY position LIMIT 1", time())[0] ?? null;
    }

    /** Books the retry before the try, so a crash loses nothing. False if another process was first. */
    public function claim(object $row, int $retryAt): bool
    {
        return 1 === $this->query(
            "UPDATE {$this->table()} SET attempts = attempts + 1, due_at = %d WHERE id = %s AND attempts = %d",
            $retryAt,
            $row->id,
            $row->attempts
        );
    }

    public function remove(string $id): void
    {
        $this->query("DELETE FROM {$this->table()} WHERE id = %s", $id);
    }

    public function noteError(string $id, string $error, bool $needsSetUp): void
    {
        $this->query("UPDATE {$this->table()} SET error = %s, needs_set_up = %d WHERE id = %s", $error, $needsSetUp, $id);
    }

    public function giveUp(string $id): void
    {
        $this->query("UPDATE {$this->table()} SET due_at = NULL WHERE id = %s", $id);
    }

    public function makeAllDue(): void
    {
        $this->query("UPDATE {$this->table()} SET due_at = %d", time());
    }

    public function clear(): void
    {
        $this->query("DELETE FROM {$this->table()}");
    }

    public function count(): int
    {
        return (int) $this->rows("SELECT COUNT(*) AS total FROM {$this->table()}")[0]->total;
    }

    public function nextDueAt(): ?int
    {
        return (int) $this->rows("SELECT MIN(due_at) AS due_at FROM {$this->table()}")[0]->due_at ?: null;
    }

    /** The failed event that most needs a person: one that no retry will help, else the oldest. */
    public function worstFailure(): ?object
    {
        return $this->rows(
            "SELECT error, created_at, (needs_set_up OR due_at IS NULL) AS needs_person FROM {$this->table()}
            WHERE error IS NOT NULL ORDER BY needs_person DESC, position LIMIT 1"
        )[0] ?? null;
    }

    private function table(): string
    {
        return self::tableOf(get_current_blog_id());
    }

    /** @return int How many rows it touched. */
    private function query(string $sql, ...$values): int
    {
        global $wpdb;
        // phpcs:disable WordPress.DB.PreparedSQL.NotPrepared, WordPress.DB.DirectDatabaseQuery -- Every value goes through prepare, and a queue cannot be cached.
        $statement = $values ? $wpdb->prepare($sql, $values) : $sql;
        $wasQuiet = $wpdb->suppress_errors();
        $touched = $wpdb->query($statement);
        $wpdb->suppress_errors($wasQuiet);
        if ($touched === false) {
            // A site that is moved or restored can keep its options and lose a plugin's table.
            $this->createTable();
            $touched = $wpdb->query($statement);
        }
        // phpcs:enable
        return (int) $touched;
    }

    /** @return object[] */
    private function rows(string $sql, ...$values): array
    {
        $this->query($sql, ...$values);
        return $GLOBALS['wpdb']->last_result;
    }
}
