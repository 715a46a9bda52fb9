<?php

/** Plugin Name: Stand-in for WPML */

declare(strict_types=1);

add_filter('wpml_post_language_details', static fn ($details, int $id) => get_post_meta($id, 'wpml', true) ?: new WP_Error('no_language'), 10, 2);
