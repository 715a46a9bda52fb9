<?php

/** Plugin Name: Stand-in for The SEO Framework */

declare(strict_types=1);

define('THE_SEO_FRAMEWORK_VERSION', '5');
