<?php

declare(strict_types=1);

namespace Crier\Sources;

defined('ABSPATH') || exit;

/** Keeps passwords and card data out of events, whatever field they were typed into. */
final class Sensitive
{
    /** Whole words of a field's name or type, since "passengers" is no password. */
    private const WORDS = '~\b((user|login|my|new|old|confirm)?(pass|pw)|senha|haslo|pin|otp|secret|cc|ccv|csc|card|iban|expiry|exp)\d*\b~';
    private const PARTS = '~pass(wd|wor[dt]|phrase|code)|pwd|kennwort|wachtwoord|motdepasse|contrase|creditcard|kreditkarte|card(num|no|holder)|ccnum|cv[cv]|expdate|securitycode~';
    /** Groups of digits with any kind of space, dash or dot between them. By bytes, since the text may not be valid UTF-8. */
    private const NUMBERS = '~(?<![\d+])\d++(?:(?:[ \t.-]|\xC2\xA0|\xE2\x80[\x80-\x95\xAF]){1,3}\d++)*+~';

    public static function isName(string $name): bool
    {
        $words = strtolower(preg_replace(['~(?<=[a-z])(?=[A-Z])~', '~[^a-z\d]+~i'], ' ', $name));
        return preg_match(self::WORDS, $words) || preg_match(self::PARTS, str_replace(' ', '', $words));
    }

    public static function withoutCardNumbers(string $text): string
    {
        return (string) preg_replace_callback(
            self::NUMBERS,
            static fn (array $match): string => self::holdsCard(preg_split('~\D+~', $match[0])) ? __('[card number removed]', 'crier') : $match[0],
            $text
        );
    }

    /** @param string[] $groups An expiry date, a security code or an order's number may stand before the card's, or after it. */
    private static function holdsCard(array $groups): bool
    {
        foreach (array_keys($groups) as $first) {
            $digits = '';
            foreach (array_slice($groups, $first, 19) as $group) {
                $digits .= $group;
                $lengths = preg_match('~^[2-6]\d{13,18}$~', $digits) ? [15, 16, 19] : [];
                if (array_filter($lengths, static fn (int $length): bool => self::hasCheckDigit(substr($digits, 0, $length)))) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Luhn's rule, which every card number meets. */
    private static function hasCheckDigit(string $digits): bool
    {
        $sum = 0;
        foreach (str_split(strrev($digits)) as $place => $digit) {
            $sum += $place % 2 === 0 ? (int) $digit : array_sum(str_split((string) ($digit * 2)));
        }
        return $sum % 10 === 0;
    }
}
