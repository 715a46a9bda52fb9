<?php

declare(strict_types=1);

namespace Crier\Rest;

use Crier\Access;
use Crier\Posts\Taxonomies;
use Crier\Settings;
use WP_REST_Request;

defined('ABSPATH') || exit;

/** The site's terms for a rule to pick from, so that a slip in a name does not keep every post out. */
final class TermsRoute
{
    private const MAX_OFFERED = 50;

    private Settings $settings;

    public function __construct(Settings $settings)
    {
        $this->settings = $settings;
    }

    public function register(): void
    {
        $text = ['type' => 'string', 'default' => ''];
        Route::add('GET', '/terms', Route::allow(Access::CONFIGURE), [$this, 'search'], ['field' => $text, 'search' => $text, 'chosen' => $text]);
    }

    public function search(WP_REST_Request $request): array
    {
        $taxonomy = Taxonomies::byField($this->settings->postTypes())[$request['field']] ?? null;
        $find = static fn (array $query): array => $taxonomy
            // An empty `lang` has Polylang give the terms of every language.
            ? get_terms($query + ['taxonomy' => $taxonomy->name, 'hide_empty' => false, 'fields' => 'names', 'lang' => ''])
            : [];
        $names = $find(['search' => $request['search'], 'number' => self::MAX_OFFERED, 'orderby' => 'count', 'order' => 'DESC']);
        return [
            'names' => array_values(array_unique(array_map(static fn (string $name): string => wp_specialchars_decode($name, ENT_QUOTES), $names))),
            'unknown' => $request['chosen'] !== '' && !$find(['name' => $request['chosen']]) ? $request['chosen'] : null,
        ];
    }
}
