<?php

declare(strict_types=1);

namespace Crier\Sources;

use WPCF7_ContactForm;
use WPCF7_Submission;

defined('ABSPATH') || exit;

final class ContactForm7 extends Source
{
    /** An event may have 64 KB, and an entry that is too long would be refused whole. */
    private const MAX_BYTES = 40000;
    /** The entry was accepted. A site whose mail fails needs it most. */
    private const ACCEPTED = ['mail_sent', 'mail_failed'];

    public function id(): string
    {
        return 'contact-form-7';
    }

    public function name(): string
    {
        return __('Contact Form 7', 'crier');
    }

    public function events(): array
    {
        return ['form.submitted' => __('Form submitted', 'crier')];
    }

    public function items(): array
    {
        $titles = [];
        foreach (WPCF7_ContactForm::find() as $form) {
            $titles[$form->id()] = $form->title();
        }
        return $titles;
    }

    public function fields(): array
    {
        $names = array_merge([], ...array_map([self::class, 'fieldsToSend'], WPCF7_ContactForm::find()));
        return array_combine($names, $names) + ['form' => __('Form title', 'crier')];
    }

    public function isOnByDefault(): bool
    {
        return false;
    }

    public function listen(): void
    {
        add_action('wpcf7_submit', function (WPCF7_ContactForm $form, array $result): void {
            $submission = WPCF7_Submission::get_instance();
            // The form may ask for consent to keep the entry, and the service keeps a log.
            $mayKeep = $submission && !$submission->get_meta('do_not_store') && !$form->is_true('do_not_store');
            if ($mayKeep && in_array($result['status'], self::ACCEPTED, true)) {
                $entry = wp_array_slice_assoc($submission->get_posted_data(), self::fieldsToSend($form));
                crier_emit($this->id(), 'form.submitted', self::tidied($entry) + ['form' => $form->title()], $form->id());
            }
        }, 10, 2);
    }

    /** @return string[] Only what the form itself asks for, since a visitor can post anything. */
    private static function fieldsToSend(WPCF7_ContactForm $form): array
    {
        $byName = [];
        foreach ($form->scan_form_tags() as $tag) {
            $isKeptBack = wpcf7_form_tag_supports($tag->type, ['file-uploading', 'do-not-store', 'not-for-mail'])
                || preg_match('~file|upload|signature~i', $tag->basetype)
                || array_filter(array_merge([$tag->name, $tag->basetype], preg_grep('~^autocomplete:~', $tag->options)), [Sensitive::class, 'isName']);
            $byName[$tag->name] = !$isKeptBack && ($byName[$tag->name] ?? true);
        }
        return array_map('strval', array_filter(array_keys(array_filter($byName))));
    }

    private static function tidied(array $entry): array
    {
        $size = static fn ($value): int => strlen((string) wp_json_encode($value, JSON_UNESCAPED_UNICODE));
        $entry = map_deep($entry, static fn ($value): string => Sensitive::withoutCardNumbers((string) $value));
        for ($limit = self::MAX_BYTES; $size($entry) > self::MAX_BYTES && $limit > 0; $limit = intdiv($limit, 2)) {
            $entry = map_deep($entry, static fn (string $text): string => mb_strlen($text) > $limit ? mb_substr($text, 0, $limit) . '…' : $text);
        }
        return $entry;
    }
}
