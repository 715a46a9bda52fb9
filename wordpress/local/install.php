<?php

/** Usage: php install.php SITE_DIR ZIP PASSWORD single|network. Installs WordPress, then the plugin as an upload would. */

declare(strict_types=1);

[, $siteDir, $zip, $password, $kind] = $argv;

/** Replaces WordPress's own, which sends mail. */
function wp_new_blog_notification(): void
{
}

define('WP_INSTALLING', true);
require "$siteDir/wp-load.php";
require_once ABSPATH . 'wp-admin/includes/upgrade.php';
require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';

// The installer would try out permalinks on a server that is not up yet.
add_filter('pre_http_request', static fn () => new WP_Error('offline'));
wp_install('Harbour Notes', 'admin', 'admin@example.test', true, '', $password);
update_option('permalink_structure', '/%postname%/');
delete_option('rewrite_rules');

$upgrader = new Plugin_Upgrader(new Automatic_Upgrader_Skin());
if ($upgrader->install($zip) !== true || is_wp_error(activate_plugin('crier/crier.php'))) {
    fwrite(STDERR, implode("\n", $upgrader->skin->get_upgrade_messages()));
    exit(1);
}

if ($kind === 'network') {
    foreach ($wpdb->tables('ms_global') as $table => $name) {
        $wpdb->$table = $name;
    }
    define('WP_INSTALLING_NETWORK', true);
    install_network();
    populate_network(1, $_SERVER['HTTP_HOST'], 'admin@example.test', 'Harbour Network');
}
