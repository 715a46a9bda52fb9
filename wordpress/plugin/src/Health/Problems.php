<?php

declare(strict_types=1);

namespace Crier\Health;

use Crier\Admin\Pages;
use Crier\Archive\Sharers;
use Crier\Outbox\Outbox;
use Crier\Service\Link;
use Crier\Settings;

defined('ABSPATH') || exit;

/** What keeps posts from their channels. It makes no request, so any admin page can ask. */
final class Problems
{
    /** A shorter hold-up passes by itself, and is not worth anybody's attention. */
    private const PATIENCE_SECONDS = 15 * MINUTE_IN_SECONDS;

    private Settings $settings;
    private Link $link;
    private Outbox $outbox;
    private Checkup $checkup;
    private Sharers $sharers;

    public function __construct(Settings $settings, Link $link, Outbox $outbox, Checkup $checkup, Sharers $sharers)
    {
        $this->settings = $settings;
        $this->link = $link;
        $this->outbox = $outbox;
        $this->checkup = $checkup;
        $this->sharers = $sharers;
    }

    /** @return Problem[] The worst first. A text that awaits approval is no problem. */
    public function all(): array
    {
        $items = wp_list_filter($this->checkup->items(), ['kind' => 'approval'], 'NOT');
        return array_merge($this->ofSite(), array_map([Wording::class, 'problemOf'], array_values($items)), $this->sharers->overlaps());
    }

    /** @return Problem[] Those that the service cannot know of, since they keep events from reaching it. */
    public function ofSite(): array
    {
        if (!$this->settings->credentials()) {
            return [];
        }
        $problems = [];
        // A changed address or a refused key is also why the outbox is stuck, and saying it once is enough.
        $blockage = $this->link->addressProblem() ?? $this->stuckOutbox() ?? $this->checkup->refusal();
        foreach (array_filter(['outbox' => $blockage, 'cron' => $this->brokenCron()]) as $key => $text) {
            $problems[] = new Problem($key, $text, __('Fix it in Settings', 'crier'), Pages::url('settings'), true);
        }
        return $problems;
    }

    public function approvalCount(): int
    {
        return count(wp_list_filter($this->checkup->items(), ['kind' => 'approval']));
    }

    /** All that Activity lists, under To approve and under Needs attention. */
    public function count(): int
    {
        return count($this->ofSite()) + count($this->checkup->items());
    }

    private function stuckOutbox(): ?string
    {
        $failure = $this->outbox->worstFailure();
        if (!$failure || (!$failure->needs_person && $failure->created_at > time() - self::PATIENCE_SECONDS)) {
            return null;
        }
        $count = $this->outbox->count();
        return sprintf(
            /* translators: 1: a number of events, 2: an error. */
            _n('%1$d event has not reached Crier. %2$s', '%1$d events have not reached Crier. %2$s', $count, 'crier'),
            $count,
            $failure->error
        );
    }

    private function brokenCron(): ?string
    {
        $dueAt = $this->outbox->nextDueAt();
        if ($dueAt === null || $dueAt > time() - self::PATIENCE_SECONDS) {
            return null;
        }
        return sprintf(
            /* translators: %s: a length of time, such as "2 hours". */
            __('WP-Cron is %s late, so posts are not being announced. Have your host request wp-cron.php every minute.', 'crier'),
            human_time_diff($dueAt)
        );
    }
}
