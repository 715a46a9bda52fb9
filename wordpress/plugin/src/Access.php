<?php

declare(strict_types=1);

namespace Crier;

defined('ABSPATH') || exit;

/** The capability behind each job. A single post is guarded by `edit_post`. */
final class Access
{
    /** Administrators: set-up, channels and replays. */
    public const CONFIGURE = 'manage_options';

    /** Editors: the whole log and the approval queue. */
    public const APPROVE = 'edit_others_posts';
}
