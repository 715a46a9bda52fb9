import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { VERSION } from "../../functions/src/platform/version.ts";
import { useWordPress } from "./support/site.ts";

const wp = useWordPress();
const isNetwork = process.env.WORDPRESS_EDITION === "network";
const mainFile = () => join(wp.server.dir, "wp-content/plugins/crier/crier.php");
const installed = () => /Version: +(\S+)/.exec(readFileSync(mainFile(), "utf8"))[1];
const install = (version) =>
  writeFileSync(
    mainFile(),
    readFileSync(mainFile(), "utf8").replace(/(?<=Version: +)\S+/, version),
  );
const offered = () =>
  wp.php(`do_action('load-update-core.php');
    return get_site_transient('update_plugins')->response['crier/crier.php']->new_version ?? null;`);

/** Presses "update now" on the Plugins screen, and resolves to the page that follows. */
async function update() {
  const [link] = /update\.php\?action=upgrade-plugin[^"]+crier[^"]+/.exec(
    await wp.admin.page("plugins.php"),
  );
  return wp.admin.page(link.replace(/&amp;|&#038;/g, "&"));
}

beforeEach(async () => {
  install("0.2.9");
  await wp.configure({ FS_METHOD: "direct" });
});

test.skipIf(isNetwork)(
  "an older plugin is offered the service's, and becomes it only when an administrator asks",
  async () => {
    expect(await offered()).toBe(VERSION);
    const isAutomatic = await wp.php(`add_filter('auto_update_plugin', '__return_true');
    return apply_filters('auto_update_plugin', true, get_site_transient('update_plugins')->response['crier/crier.php']);`);
    expect([isAutomatic, installed()]).toEqual([false, "0.2.9"]);
    expect(await wp.admin.page("plugin-install.php?tab=plugin-information&plugin=crier")).toContain(
      "your own Crier service",
    );

    expect(await update()).toContain("Plugin updated successfully");
    expect([installed(), await offered()]).toEqual([VERSION, null]);
    await wp.php(
      "require_once ABSPATH . 'wp-admin/includes/plugin.php'; activate_plugin('crier/crier.php');",
    );
  },
);

test.skipIf(isNetwork)(
  "a download that fails or is not the zip changes nothing, and a newer plugin stays",
  async () => {
    await offered();
    wp.relay.fault = {
      status: 200,
      body: { version: "9.0.0", requiresWordPress: "6.1", requiresPhp: "7.4", sha256: "00" },
    };
    expect(await update()).toContain("did not arrive whole");
    wp.relay.fault = "down";
    expect(await update()).not.toContain("Plugin updated successfully");
    expect(installed()).toBe("0.2.9");

    wp.relay.fault = undefined;
    install("99.0.0");
    expect(await offered()).toBe(null);
  },
);

test.runIf(isNetwork)(
  "on a network, only the service in wp-config.php can offer code",
  async () => {
    expect(await offered()).toBe(null);
    await wp.configure({ CRIER_SERVICE_URL: wp.relay.url, CRIER_SITE_KEY: wp.site.keys.admin });
    await wp.php("delete_option('crier_settings');");
    expect(await offered()).toBe(VERSION);
  },
);
