<?php

/** Plugin Name: Stand-in for Rank Math */

declare(strict_types=1);

namespace RankMath {
    class Helper
    {
        public static function setup(): void
        {
            $GLOBALS['is_rank_math_set_up'] = true;
        }

        public static function replace_vars(string $text, \WP_Post $post): string
        {
            return str_replace('%title%', isset($GLOBALS['is_rank_math_set_up']) ? $post->post_title : '', $text);
        }
    }
}

namespace {
    function rank_math(): object
    {
        return (object) ['variables' => new RankMath\Helper()];
    }
}
