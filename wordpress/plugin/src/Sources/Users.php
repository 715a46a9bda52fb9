<?php

declare(strict_types=1);

namespace Crier\Sources;

defined('ABSPATH') || exit;

final class Users extends Source
{
    public function id(): string
    {
        return 'users';
    }

    public function name(): string
    {
        return __('Users', 'crier');
    }

    public function events(): array
    {
        return ['user.registered' => __('User registered', 'crier')];
    }

    public function fields(): array
    {
        return [
            'id' => __('User ID', 'crier'),
            'login' => __('Username', 'crier'),
            'email' => __('Email', 'crier'),
            'name' => __('Display name', 'crier'),
            'roles' => __('Roles', 'crier'),
        ];
    }

    public function isOnByDefault(): bool
    {
        return false;
    }

    public function listen(): void
    {
        add_action('user_register', function (int $id): void {
            $user = get_userdata($id);
            crier_emit($this->id(), 'user.registered', [
                'id' => $id,
                'login' => $user->user_login,
                'email' => $user->user_email,
                'name' => wp_specialchars_decode($user->display_name, ENT_QUOTES),
                'roles' => array_values($user->roles),
            ]);
        }, PHP_INT_MAX);
    }
}
