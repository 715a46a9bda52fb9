<?php

/** Usage: php add-site.php SITE_DIR NAME. Adds a site to the network, and activates the plugin for all of it. */

declare(strict_types=1);

[, $siteDir, $name] = $argv;

require "$siteDir/wp-load.php";
require_once ABSPATH . 'wp-admin/includes/plugin.php';

add_filter('pre_http_request', static fn () => new WP_Error('offline'));
add_filter('pre_wp_mail', '__return_true');
deactivate_plugins('crier/crier.php');
activate_plugin('crier/crier.php', '', true);
$options = ['public' => 1, 'permalink_structure' => '/%postname%/'];
switch_to_blog(wpmu_create_blog(DOMAIN_CURRENT_SITE, "/$name/", 'Harbour Notes', 1, $options));
delete_option('rewrite_rules');
