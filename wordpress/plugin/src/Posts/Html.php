<?php

declare(strict_types=1);

namespace Crier\Posts;

defined('ABSPATH') || exit;

/** Reads and shortens HTML. A post's stays HTML, since only the service can tell prose from the rest. */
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
    private const TAG = '~(<!--.*?-->|</?[a-z][a-z\d:-]*+(?=[\s/>])(?:[^>=]++|=\s*+(?:"[^"]*+"|\'[^\']*+\')?)*+>)~is';
    private const LINE_END = '~(</(?:p|div|h\d|li|figcaption|tr|blockquote)>|<br\b[^>]*>)~i';
    private const SHORTCODE = '~\[/?[a-z][^\[\]]*\]~i';
    private const HIDDEN = '~^<(?|(title|template)[\s>]|(?!html|body|img|input|br|hr|meta|link|source|embed)([a-z][\w-]*+)(?=\s)'
        . '(?:[^"\']|"[^"]*+"|\'[^\']*+\')*?\s(?:hidden[\s=>]|style=["\'][^"\']*?(?:display:\s*none|visibility:\s*hidden)))~i';

    /** Not `strip_tags`, which takes any "<", such as that of "<3", for the start of a tag. */
    public static function textOf(string $html): string
    {
        $text = preg_replace([self::NO_TEXT, self::LINE_END, self::TAG], ['', "\n", ''], $html) ?? '';
        return trim(html_entity_decode($text, ENT_QUOTES | ENT_HTML5 | ENT_SUBSTITUTE, 'UTF-8'));
    }

    /** @return string[] Its lines of text that have a word. */
    public static function paragraphsOf(string $html): array
    {
        $lines = explode("\n", self::withoutShortcodes(self::textOf($html)));
        return array_values(array_filter($lines, static fn (string $line): bool => self::lettersOf($line) !== ''));
    }

    /** Filters change quotes, dashes and spaces, so texts are compared without them. */
    public static function lettersOf(string $text): string
    {
        return preg_replace('~[^\p{L}\p{N}]+~u', '', $text) ?? '';
    }

    /** Without the comments and elements that a browser does not draw. */
    public static function withoutHidden(string $html): string
    {
        [$kept, $hidden, $depth] = ['', '', 0];
        $pieces = preg_split(self::TAG, preg_replace(self::NO_TEXT, '', $html) ?? '', -1, PREG_SPLIT_DELIM_CAPTURE) ?: [];
        foreach ($pieces as $piece) {
            if ($depth > 0) {
                $depth += preg_match("~^<(/?){$hidden}[\s>]~i", $piece, $tag) ? ($tag[1] ? -1 : 1) : 0;
            } elseif (preg_match(self::HIDDEN, $piece, $tag)) {
                [$hidden, $depth] = [$tag[1], 1];
            } elseif (strpos($piece, '<!--') !== 0) {
                $kept .= $piece;
            }
        }
        return $kept;
    }

    /**
     * Only the paragraphs and pictures that are wanted. Other tags keep just their class, which tells a caption from
     * prose, and the address of a link or a video that is wanted.
     *
     * @param callable(string): bool $wantsText
     * @param callable(string): bool $wantsAddress
     */
    public static function only(string $html, callable $wantsText, callable $wantsAddress): string
    {
        $kept = '';
        foreach (preg_split(self::LINE_END, $html, -1, PREG_SPLIT_DELIM_CAPTURE) ?: [] as $part) {
            $paragraphs = self::paragraphsOf($part);
            $isWanted = $paragraphs && array_filter($paragraphs, $wantsText) === $paragraphs;
            foreach (preg_split(self::TAG, $part, -1, PREG_SPLIT_DELIM_CAPTURE) ?: [] as $index => $piece) {
                if ($index % 2 === 0) {
                    $kept .= $isWanted ? $piece : '';
                } elseif (stripos($piece, '<img') === 0) {
                    $kept .= array_filter(self::picturesOf($piece), $wantsAddress) ? $piece : '';
                } else {
                    preg_match_all('~\s(?:href|src|poster)="([^"]+)"~', $piece, $addresses, PREG_SET_ORDER);
                    $wanted = array_filter($addresses, static fn (array $address): bool => $wantsAddress($address[1]));
                    $kept .= preg_replace('~^(</?[\w:-]+)(?:.*?(\sclass="[^"]*"))?.*~s', '$1$2', $piece, 1, $isElement)
                        . ($isElement ? implode('', array_column($wanted, 0)) . '>' : '');
                }
            }
        }
        return $kept;
    }

    /** @return string[] Their addresses. */
    public static function picturesOf(string $html): array
    {
        preg_match_all('~<img\b[^>]*?\ssrc=["\'](?!data:)([^"\']+)~i', $html, $pictures);
        return $pictures[1];
    }

    /** @return array<string, string>[] Those of each such element. */
    public static function attributesOf(string $element, string $html): array
    {
        preg_match_all("~<$element(?=[\\s>])(?:[^>\"']++|\"[^\"]*+\"|'[^']*+')*+>~i", $html, $tags);
        return array_map(static function (string $tag): array {
            preg_match_all('~\s([\w-]+)=(?|"([^"]*)"|\'([^\']*)\')~', $tag, $pairs);
            $values = array_map(static fn (string $value): string => html_entity_decode($value, ENT_QUOTES | ENT_HTML5, 'UTF-8'), $pairs[2]);
            return array_change_key_case(array_combine($pairs[1], $values));
        }, $tags[0]);
    }

    /** A lazy loader keeps the address apart, and puts a placeholder in its place. */
    public static function sourceIn(array $attributes): string
    {
        $source = $attributes['data-src'] ?? $attributes['data-lazy-src'] ?? $attributes['src'] ?? '';
        return strpos($source, 'data:') === 0 ? '' : $source;
    }

    public static function withoutShortcodes(string $html): string
    {
        return preg_replace(self::SHORTCODE, "\n", $html) ?? '';
    }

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
