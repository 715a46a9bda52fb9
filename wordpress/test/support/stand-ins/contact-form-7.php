<?php

/** Plugin Name: Stand-in for Contact Form 7 */

declare(strict_types=1);

class WPCF7_ContactForm
{
    public array $stored;

    public static function find(): array
    {
        return array_values(get_option('forms', []));
    }

    public function __call(string $name, array $arguments)
    {
        return $this->stored[$name] ?? false;
    }

    public function scan_form_tags(): array
    {
        preg_match_all('~\[(\w+)(\*?) ([\w-]*)([^\]]*)\]~', $this->stored['form'], $tags, PREG_SET_ORDER);
        return array_map(
            static fn (array $tag): object => (object) ['basetype' => $tag[1], 'type' => $tag[1] . $tag[2], 'name' => $tag[3], 'options' => explode(' ', $tag[4])],
            $tags
        );
    }

    public function submit(): void
    {
        $isValid = !array_filter($this->scan_form_tags(), static fn (object $tag): bool => $tag->type !== $tag->basetype && empty($_POST[$tag->name]));
        do_action('wpcf7_submit', $this, ['status' => $isValid ? 'mail_sent' : 'validation_failed']);
    }
}

class WPCF7_Submission
{
    public static function get_instance(): self
    {
        return new self();
    }

    public function get_meta(): bool
    {
        return false;
    }

    public function get_posted_data(): array
    {
        return $_POST;
    }
}

function wpcf7_form_tag_supports(string $type, array $features): bool
{
    return in_array(['file' => 'file-uploading', 'quiz' => 'do-not-store'][$type] ?? '', $features, true);
}

function wpcf7_save_contact_form(array $fields): WPCF7_ContactForm
{
    $form = new WPCF7_ContactForm();
    $form->stored = ['id' => count(WPCF7_ContactForm::find()) + 1] + $fields;
    update_option('forms', get_option('forms', []) + [$form->id() => $form]);
    return $form;
}

function wpcf7_contact_form(int $id): WPCF7_ContactForm
{
    return get_option('forms')[$id];
}
