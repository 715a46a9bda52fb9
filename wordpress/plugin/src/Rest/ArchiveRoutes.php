<?php

declare(strict_types=1);

namespace Crier\Rest;

use Crier\Access;
use Crier\Archive\Import;
use Crier\Archive\Progress;
use Crier\Archive\Sharers;
use Crier\Posts\Html;
use Crier\Service\Failure;
use Crier\Settings;

defined('ABSPATH') || exit;

/** The routes of the settings screen's card for old posts. */
final class ArchiveRoutes
{
    private const FAILURES_SHOWN = 10;

    private Settings $settings;
    private Import $import;
    private Progress $progress;
    private Sharers $sharers;

    public function __construct(Settings $settings, Import $import, Progress $progress, Sharers $sharers)
    {
        $this->settings = $settings;
        $this->import = $import;
        $this->progress = $progress;
        $this->sharers = $sharers;
    }

    public function register(): void
    {
        $permit = Route::allow(Access::CONFIGURE);
        Route::add('GET', '/archive', $permit, [$this, 'show']);
        Route::add('POST', '/archive/start', $permit, [$this, 'start']);
        Route::add('POST', '/archive/stop', $permit, [$this, 'stop']);
    }

    public function show(): array
    {
        $this->sharers->look();
        $state = $this->progress->read();
        $failed = array_filter(array_map('get_post', array_slice($state['failed'], 0, self::FAILURES_SHOWN)));
        return [
            'left' => $state['status'] === 'idle' ? $this->import->countBelow(PHP_INT_MAX) : $state['left'],
            'failed' => count($state['failed']),
            'failedTitles' => array_map([Html::class, 'textOf'], array_column($failed, 'post_title')),
            'overlaps' => array_column($this->sharers->overlaps(), 'text'),
        ] + wp_array_slice_assoc($state, ['status', 'imported', 'hidden', 'shared', 'error']);
    }

    public function start(): array
    {
        if (!$this->settings->credentials()) {
            throw Failure::notSetUp();
        }
        $this->import->start();
        return $this->show();
    }

    public function stop(): array
    {
        $this->import->stop();
        return $this->show();
    }
}
