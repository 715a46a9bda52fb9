// The released plugin with this service, the upgrade from it, and this plugin with the released service.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildRelease, extractRelease } from "../../scripts/released.ts";
import { textOf } from "../../test/support/crier.ts";
import { ZIP_PATH } from "../zip-path.ts";
import { useBrowser } from "./support/browser.ts";
import { useWordPress } from "./support/site.ts";

const released = await import(join(await extractRelease(), "wordpress/build.ts"));
const [{ build }] = await Promise.all([buildRelease(), released.buildPlugin()]);

describe("the released plugin", () => {
  // It has WordPress warn whenever it renders a post.
  const wp = useWordPress({
    zip: released.ZIP_PATH,
    knownWarning: /update_post_(term|meta)_cache/,
  });
  const browser = useBrowser(wp);
  const received = () =>
    wp.crier.messages().map((each) => `${each.integrationId}: ${textOf(each)}`);

  test("works with this service", async () => {
    await wp.site.connect("mastodon", { name: "Mastodon" });
    await wp.admin.save({ title: "As before" });
    await wp.cron();
    expect(received()).toEqual([expect.stringContaining("As before")]);
    await browser.open("admin.php?page=crier-activity");
    await browser.see("As before");
    await browser.open("admin.php?page=crier-channels");
    await browser.button("Edit").click();
    await browser.see(/\d+ of 500/);
  });

  test("is upgraded without losing settings, a post's choices or a waiting event", async () => {
    const [slack, discord] = [
      await wp.site.connect("slack-webhook"),
      await wp.site.connect("discord-webhook"),
    ];
    await wp.admin.rest("/crier/v1/settings/post-types", { postTypes: ["post", "page"] });
    await wp.admin.rest("/crier/v1/sources", { id: "comments", isOn: true });
    const crier = { off: [discord.id], texts: { [slack.id]: "Chosen before" } };
    const draft = await wp.admin.save({ title: "Draft", status: "draft", crier });
    wp.relay.fault = "down";
    await wp.admin.save({ title: "Waiting", crier: { ...crier, texts: {} } });
    await wp.cron();
    wp.relay.fault = undefined;

    const isUpgraded = await wp.php(`
      require_once ABSPATH . 'wp-admin/includes/admin.php';
      require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';
      return (new Plugin_Upgrader(new Automatic_Upgrader_Skin()))->install('${ZIP_PATH}', ['overwrite_package' => true]);`);
    expect([isUpgraded, await wp.php("return class_exists('Crier\\Outbox\\Courier');")]).toEqual([
      true,
      true,
    ]);
    await wp.cron(600);
    await wp.admin.save({ id: draft.id, status: "publish" });
    await wp.cron();
    expect(received()).toEqual([
      expect.stringMatching(/^slack.*Waiting/s),
      expect.stringMatching(/^slack.*Chosen before/s),
    ]);
    expect((await wp.admin.rest("/crier/v1/settings")).body.postTypes).toEqual(["post", "page"]);
    expect((await wp.admin.rest("/crier/v1/sources")).body).toContainEqual(
      expect.objectContaining({ id: "comments", isOn: true }),
    );
  });
});

describe("with the released service", () => {
  const wp = useWordPress({ stack: { builds: [build] } });
  const browser = useBrowser(wp);
  const { button, dialog, see } = browser;

  test("the plugin shares posts, and hides what that service cannot do", async () => {
    const { page } = browser;
    await wp.site.connect("mastodon", { name: "Mastodon" });
    await browser.write("With an old service");
    await button("Preview and customize").click();
    await page.getByLabel("Your own words").fill("Still works");
    await see("Still works", page.locator(".crier-preview"));
    expect(
      await dialog()
        .getByText(/^(Picture|Write with AI|Share at a later time)$/)
        .count(),
    ).toBe(0);
    await button("Done").click();
    await browser.publish();
    await see("On its way");
    await wp.cron();
    await see("Delivered");
    expect(wp.crier.messages().map(textOf)).toEqual([expect.stringContaining("Still works")]);
    await expect
      .poll(() => browser.group("Mastodon").getByRole("button").allInnerTexts())
      .toEqual(["Share again"]);

    await browser.open("edit.php");
    await see("Delivered (1)");
    await browser.open("admin.php?page=crier-activity");
    await see("With an old service");
    expect(await page.getByRole("tab").allInnerTexts()).toEqual([
      "Log",
      "To approve",
      "Needs attention",
    ]);
    expect(await page.locator("#toplevel_page_crier-activity").innerText()).not.toContain(
      "Calendar",
    );
    await browser.open("admin.php?page=crier-channels");
    await button("Edit").click();
    await page.getByLabel("Template").fill("Old: {{ title }}");
    expect(await page.getByRole("tab").allInnerTexts()).toEqual([
      "Message",
      "Rules",
      "Timing",
      "Account",
    ]);
    await button("Save").click();
    await expect
      .poll(async () => (await wp.site.client("GET /v1/connections")).data[0].settings.template)
      .toContain("Old");
  });
});
