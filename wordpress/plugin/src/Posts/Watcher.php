<?php

declare(strict_types=1);

namespace Crier\Posts;

use Crier\Outbox\Courier;
use Crier\Outbox\Outbox;
use Crier\Settings;
use WP_Post;

defined('ABSPATH') || exit;

/** Turns changes to posts into events. It notes only what happened: `EventContent` reads the post later. */
final class Watcher
{
    /** Code often sets terms after inserting. `Courier` ends this wait when the request does. */
    private const SETTLE_SECONDS = 5;
    /** The block editor saves its meta boxes in a second request, and one of them may put the post behind a paywall. */
    private const META_BOX_SECONDS = 20;

    private Settings $settings;
    private Outbox $outbox;

    public function __construct(Settings $settings, Outbox $outbox)
    {
        $this->settings = $settings;
        $this->outbox = $outbox;
    }

    public function register(): void
    {
        add_action('wp_after_insert_post', function ($id, WP_Post $post, $isUpdate, ?WP_Post $before): void {
            $this->changed($post, $before, Standing::of($post));
        }, 10, 4);
        add_action('before_delete_post', function ($id, WP_Post $post): void {
            $this->changed($post, $post, Standing::ABSENT);
        }, 10, 2);
        add_filter('update_post_metadata', static fn ($check, $id, $key, $value) => Meta::isCopy((int) $id, (string) $key, $value) ? false : $check, 10, 4);
        // It may have been trashed before the plugin was set up.
        add_action('untrash_post', function ($id, $formerStatus = ''): void {
            $post = get_post($id);
            if ($formerStatus === 'publish' && $this->settings->announces($post->post_type) && !Meta::announcement($post->ID)) {
                Meta::savePublicBefore($post);
            }
        }, 10, 2);
    }

    private function changed(WP_Post $post, ?WP_Post $before, string $is): void
    {
        $announces = $this->settings->announces($post->post_type);
        // A share may be waiting, so a withdrawal is reported also when the post's type is no longer chosen.
        if ((defined('WP_IMPORTING') && WP_IMPORTING) || (!$announces && !Meta::isKnown($post->ID))) {
            return;
        }
        $was = Standing::of($before, Meta::wasGuarded($post->ID));
        if (has_filter('crier_post_is_private') || Meta::wasGuarded($post->ID)) {
            Meta::saveGuarded($post->ID, Standing::isGuarded($post));
        }
        if ($was === Standing::PENDING) {
            Meta::identify($post->ID, true);
        }

        if ($is === $was) {
            if ($announces && $is === Standing::PUBLIC) {
                $this->edited($post);
            }
            return;
        }
        if (Standing::isSecret($is) && ($was === Standing::PUBLIC || $was === Standing::PENDING)) {
            // Makes the service cancel what is waiting, and forget the text.
            $this->queue('post.updated', ['id' => $post->ID, 'title' => '', 'visibility' => $is]);
        }
        if ($was === Standing::PUBLIC) {
            $this->withdrawn($before);
        }
        if ($announces && $is === Standing::PENDING) {
            $this->queue('post.awaiting_review', ['id' => $post->ID]);
        }
        if ($announces && $is === Standing::PUBLIC) {
            $this->published($post);
        }
    }

    private function published(WP_Post $post): void
    {
        $isFirst = Meta::lastEvent($post->ID) === null;
        if (Meta::isNoNews($post)) {
            // Its return is no news to readers. Search engines and webhooks, which heard it go, still hear of it.
            $this->queue('post.published', ['id' => $post->ID], ['importing' => true]);
            return;
        }
        // Also for a post that comes back: the service knows which channels have had it.
        Meta::saveAnnouncement($post->ID, $this->queue('post.published', ['id' => $post->ID]), $isFirst);
    }

    private function edited(WP_Post $post): void
    {
        // An event that has yet to be sent will carry this edit anyway.
        $waiting = $this->outbox->untriedAbout("post $post->ID");
        if ($waiting) {
            do_action('crier_event_amended', $waiting);
        } else {
            $this->queue('post.updated', ['id' => $post->ID]);
        }
    }

    private function withdrawn(WP_Post $before): void
    {
        // Such as a copy that a plugin inserts as published, and at once makes a draft.
        if ($this->outbox->takeBack((string) Meta::firstAnnouncement($before->ID))) {
            delete_post_meta($before->ID, Meta::ANNOUNCEMENT);
            return;
        }
        if (!Meta::announcement($before->ID)) {
            Meta::savePublicBefore($before);
        }
        $this->queue('post.unpublished', ['id' => $before->ID, 'title' => '', 'url' => get_permalink($before)]);
    }

    private function queue(string $type, array $post, array $more = []): string
    {
        $carriesPost = !isset($post['title']) && $type !== 'post.awaiting_review';
        $wait = Courier::moreFollows() ? self::META_BOX_SECONDS : self::SETTLE_SECONDS;
        return $this->outbox->add(['type' => $type, 'post' => $post + Meta::identify($post['id'])] + $more, $wait, $carriesPost ? "post {$post['id']}" : '');
    }
}
