<?php

/** Does for PHP's own server what WordPress's rewrite rules do for Apache. */

declare(strict_types=1);

$path = $_SERVER['DOCUMENT_ROOT'] . parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH);

// PHP's server lets a browser keep nothing, so each page would compile megabytes of script again.
if (preg_match('~/wp-(?:admin|includes)/[\w./-]+\.(js|css)$~', $path, $found) && strpos($path, '..') === false && is_file($path)) {
    header('Content-Type: ' . ($found[1] === 'js' ? 'text/javascript' : 'text/css'));
    header('Cache-Control: max-age=3600');
    readfile($path);
    return true;
}
if (file_exists($path)) {
    return false;
}
$_SERVER['SCRIPT_NAME'] = $_SERVER['PHP_SELF'] = '/index.php';
require $_SERVER['DOCUMENT_ROOT'] . '/index.php';
