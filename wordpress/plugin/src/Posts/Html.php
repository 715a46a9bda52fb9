<?php

declare(strict_types=1);

namespace Crier\Posts;

defined('ABSPATH') || exit;

/** Shortens a post's HTML and leaves it HTML, since only the service can tell prose from the rest. */
final class Html
{
    /** More than the service keeps, and safely less than it accepts. */
    private const MAX_LENGTH = 100000;
    private const OPENING_WORDS = 55;
    /** For languages that are written without spaces. */
    private const OPENING_LENGTH = 400;

    /** A picture or a script inside the HTML can be longer than all that is sent. */
    private const INLINE_FILE = '~(?<=["\'(=,\s])data:[\w/+.-]{1,50};base64,[\w+/=]++~';
    private const NO_TEXT = '~<(script|style|svg)\b(?:[^<]++|<(?!/\1>))*+</\1>~i';
    private const TAG = '~(<!--.*?-->|</?[a-z](?:[^>"\']++|"[^"]*+"|\'[^\']*+\')*+>)~is';

    public static function bounded(string $html): string
    {
        $lean = preg_replace([self::INLINE_FILE, self::NO_TEXT], '', $html) ?? $html;
        if (mb_strlen($lean) <= self::MAX_LENGTH) {
            return $lean;
        }
        $room = self::MAX_LENGTH;
        return self::until($lean, static function (string $piece, bool $isTag) use (&$room): string {
            $kept = $isTag && mb_strlen($piece) > $room ? '' : mb_substr($piece, 0, $room);
            $room -= mb_strlen($kept);
            return $kept;
        });
    }

    /** As far as WordPress's own excerpt would reach, and like it without pictures. */
    public static function opening(string $html): string
    {
        [$words, $room] = [self::OPENING_WORDS, self::OPENING_LENGTH];
        $text = preg_replace('~<img\b[^>]*+>~i', '', $html) ?? '';
        return self::until($text, static function (string $piece, bool $isTag) use (&$words, &$room): string {
            if ($isTag || trim($piece) === '') {
                return $piece;
            }
            preg_match("~^(?:\s*+\S++){0,$words}\s*~u", mb_substr($piece, 0, $room), $start);
            $kept = $start[0] ?? '';
            $words -= (int) preg_match_all('~\S+~u', $kept);
            $room -= mb_strlen($kept);
            return $kept;
        });
    }

    /** @param callable(string, bool): string $keep What is kept of each tag and text. Less than all ends it. */
    private static function until(string $html, callable $keep): string
    {
        $pieces = preg_split(self::TAG, $html, -1, PREG_SPLIT_DELIM_CAPTURE) ?: [];
        $start = '';
        foreach ($pieces as $index => $piece) {
            $kept = $keep($piece, $index % 2 === 1);
            if ($kept !== $piece) {
                // A section for members is known by its closing shortcode, wherever that is.
                preg_match_all('~\[/[a-z][\w-]{0,63}\]~i', substr($html, strlen($start . $kept)), $closing);
                $text = rtrim(preg_replace('~&#?\w*$~', '', $kept));
                return $start . ($text === '' ? '' : "{$text}…") . implode('', array_unique($closing[0]));
            }
            $start .= $piece;
        }
        return $start;
    }
}
