import { expect, test } from "vitest";
import { partsOf, sentences, wordsOf } from "../../test/rich/support.ts";
import { useBrowser } from "./support/browser.ts";
import { withPlugin } from "./support/plugins.ts";
import { useWordPress } from "./support/site.ts";

const wp = useWordPress();
const browser = useBrowser(wp);
const { button, dialog, see } = browser;
const field = (label) => dialog().getByLabel(label, { exact: true }).last();
const preview = () => dialog().locator(".crier-preview");
const connect = (id, name, settings?) =>
  wp.site.connect(id, { name, settings, returnUrl: wp.server.url });
const UPLOADS = "https://example.com/uploads";
const PICTURES = ["Quay", "Ferry", "Buoy"]
  .map((alt) => `<img src="${UPLOADS}/${alt}.png" alt="${alt}">`)
  .join("");
const VIDEO = `<figure class="wp-block-video"><video controls poster="${UPLOADS}/still.png" src="${UPLOADS}/crossing.mp4"></video></figure>`;

async function sent(fields) {
  await wp.admin.save({ title: "The crossing", ...fields });
  await wp.cron();
  return wp.events().at(-1).post;
}

/** A picture in the Media Library, with a thumbnail and a large size. */
const attach = (name) =>
  wp.php(`$id = wp_insert_attachment(['post_title' => '${name}', 'post_mime_type' => 'image/jpeg', 'post_status' => 'inherit'], '2027/${name}.jpg');
    $size = static fn ($w, $h) => ['file' => "${name}-{$w}x{$h}.jpg", 'width' => $w, 'height' => $h, 'mime-type' => 'image/jpeg'];
    wp_update_attachment_metadata($id, ['file' => '2027/${name}.jpg', 'width' => 3000, 'height' => 2000, 'sizes' => ['thumbnail' => $size(150, 150), 'large' => $size(1024, 683)]]);
    update_post_meta($id, '_wp_attachment_image_alt', 'The ${name}');
    return $id;`);

test("an event has the post's pictures at a good size, and its video, without what other plugins add", async () => {
  await wp.site.connect("webhook");
  withPlugin(
    wp,
    `add_filter('the_content', fn ($html) => $html . '<img class="wp-post-image" src="${UPLOADS}/related.png">', 20);`,
  );
  const [mast, sail] = [await attach("mast"), await attach("sail")];
  const content = `<p>We crossed.</p><img src="${UPLOADS}/map.png" alt="Tides &amp; &lt;rocks&gt;"><img width="16" src="${UPLOADS}/dot.png">
    [gallery ids="${sail},${mast}"][video mp4="${UPLOADS}/crossing.mp4" poster="${UPLOADS}/still.png"]`;
  const { images, video } = await sent({ content, featured_media: mast });
  expect(images.map(({ url, alt }) => [url.split("/").pop(), alt])).toEqual([
    ["mast-1024x683.jpg", "The mast"],
    ["map.png", "Tides &amp; &lt;rocks&gt;"],
    ["sail-1024x683.jpg", "The sail"],
  ]);
  expect(video).toEqual({
    url: expect.stringContaining("crossing.mp4"),
    poster: `${UPLOADS}/still.png`,
  });
});

test("no picture, video or link leaves that a visitor's page lacks, and those that it has stay", async () => {
  await wp.site.connect("webhook");
  withPlugin(
    wp,
    `add_action('template_redirect', fn () => add_filter('the_content', fn ($html) => preg_replace('~<div class="paid">.*?</div>~s', '', $html), 99));`,
  );
  const paid = `<div class="paid">${(PICTURES + VIDEO).replaceAll("uploads", "CANARY")}<a href="https://example.com/CANARY">Get it</a></div>`;
  const open = `<p>We crossed on <a href="https://example.org/ferry">the ferry</a>.</p>${PICTURES}${VIDEO}<p>And came back.</p>`;
  const post = await sent({ content: paid + open });
  expect(JSON.stringify(wp.relay.requests)).not.toContain("CANARY");
  expect([post.images.length, post.video.url]).toEqual([3, `${UPLOADS}/crossing.mp4`]);
  expect(post.content).toContain('href="https://example.org/ferry"');
});

test("an embedded video's thumbnail is the picture of a post that has none", async () => {
  await connect("x", "X");
  const oEmbed = {
    type: "video",
    thumbnail_url: `${UPLOADS}/thumbnail.png`,
    html: '<iframe src="https://player.vimeo.com/video/123456"></iframe>',
  };
  withPlugin(
    wp,
    `add_filter('pre_http_request', fn ($reply, $args, $url) => strpos($url, 'vimeo.com') ? ['response' => ['code' => 200], 'body' => '${JSON.stringify(oEmbed)}'] : $reply, 99, 3);`,
  );
  const { video } = await sent({ content: "Watch this.\n\nhttps://vimeo.com/123456\n\nThe end." });
  expect(video).toEqual({ poster: oEmbed.thumbnail_url });
  expect(partsOf(wp.crier.messages("x")[0], "image")).toHaveLength(1);
});

test("the form offers what each channel can send, and says what X charges", async () => {
  await connect("x", "X");
  await browser.open("admin.php?page=crier-channels");
  await button("Edit").click();
  await browser.page.getByRole("tab", { name: "Message" }).click();
  await see("the two posts cost $0.215");
  expect(await field("Send the whole post").count()).toBe(0);
  for (const label of [
    "Send the post’s pictures as a gallery",
    "Send the post’s own video",
    "Post a long text as a thread",
    "Put the link in a first reply or comment",
  ])
    await field(label).check();
  await see(/A post and \d repl/);
  await browser.inspect("formats");
  await button("Save", dialog()).click();
  await dialog().waitFor({ state: "detached" });
  const { settings } = (await wp.site.client("GET /v1/connections")).data[0];
  expect(settings).toEqual({ gallery: true, video: true, thread: true, linkPlacement: "reply" });
});

test("an editor sees a thread, a video and the whole post, and puts a gallery in order", async () => {
  await connect("x", "X", { thread: true, gallery: true });
  await connect("mastodon", "Mastodon", { video: true });
  await connect("instagram", "Instagram", { gallery: true, linkPlacement: "reply" });
  await connect("buttondown", "Buttondown", { fullPost: true });
  const { bytes } = await wp.crier.stack.sandbox.fetchPicture(`${UPLOADS}/Quay.png`);
  await browser.page.route(`${UPLOADS}/*.png`, (route) => route.fulfill({ body: bytes }));
  await browser.write(
    "The crossing",
    `<p>We crossed at dawn.</p><h2>On board</h2>${PICTURES}${VIDEO}`,
  );
  await button("Preview and customize").click();
  for (const [name, shown] of [
    ["Mastodon", "video"],
    ["Instagram", "gallery"],
    ["Buttondown", "html"],
  ]) {
    await button(name, dialog()).click();
    await preview().locator(`.crier-message__${shown}`).waitFor();
    await browser.inspect(`rich-${shown}`);
  }

  await button("X", dialog()).click();
  await field("Your own words").fill(sentences(5, "crossing").join(" "));
  await see("A post and 1 reply");
  await field("Picture").selectOption("Several, in your order");
  await button("Move picture 3 up", dialog()).click();
  await button("Leave out picture 1", dialog()).click();
  await button("Add Quay", dialog()).click();
  await field("Alternative text of picture 1").fill("The red buoy");
  const order = ["The red buoy", "Ferry", "Quay"];
  const shown = () =>
    preview()
      .locator(".crier-message__gallery img")
      .evaluateAll((all) => all.map(({ alt }) => alt));
  await expect.poll(shown).toEqual(order);
  await browser.inspect("rich-thread");
  await button("Done").click();
  await browser.publish();
  await see("On its way");
  await wp.cron();
  await wp.crier.advance(30);

  const [post, reply] = wp.crier.messages("x");
  expect(partsOf(post, "image").map(({ text }) => text)).toEqual(order);
  expect([reply.replyTo, wordsOf(reply)]).toEqual([
    post.id,
    expect.stringContaining("the-crossing"),
  ]);
  expect(partsOf(wp.crier.messages("mastodon")[0], "video")).toHaveLength(1);
  expect(partsOf(wp.crier.messages("buttondown")[0], "html")[0].html).toContain("On board</h2>");
}, 120_000);
