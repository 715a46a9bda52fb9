import { spawnSync } from "node:child_process";
import { join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";

const DESKTOP = { width: 1280, height: 800 };
const PHONE = { width: 360, height: 740 };
const OUR_MARKUP = ".crier, .crier-notice";
const FLAGS = [
  // Cheaper than a route, which takes each of an editor's hundreds of requests through this process.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--no-proxy-server",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
  "--disable-gpu",
];

/** The headless shell is the same engine without a browser's windows, which each test would pay for. */
function findChromium() {
  const { stdout } = spawnSync("which", ["chromium-headless-shell", "chromium"]);
  return process.env.CHROMIUM ?? stdout.toString().split("\n")[0];
}

/** A Chromium that reaches only loopback, with a page of the administrator's for each test. */
export function useBrowser(wp) {
  let chrome;
  let errors;

  const browser = {
    page: undefined,

    async logIn({ cookies }) {
      const parts = cookies.map((cookie) => cookie.split("="));
      await browser.page.context().clearCookies();
      await browser.page
        .context()
        .addCookies(
          parts.map(([name, value]) => ({ name, value, url: new URL(wp.server.url).origin })),
        );
    },

    open: (path) => browser.page.goto(`${wp.server.url}/wp-admin/${path}`),

    /** Checks our markup with axe and for overflow. `SCREENSHOTS` names a folder for pictures. */
    async inspect(name) {
      const { page } = browser;
      await expect.poll(() => page.locator(".crier-loading, #crier-screen:empty").count()).toBe(0);
      if (process.env.SCREENSHOTS && process.env.WORDPRESS_EDITION === "current")
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `wordpress-${name}.png`) });
      if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
      expect.soft(await page.evaluate(findProblems, OUR_MARKUP), name).toEqual([]);
    },

    async inspectAtBothWidths(name) {
      await browser.inspect(name);
      await browser.page.setViewportSize(PHONE);
      await browser.inspect(`${name}-phone`);
      await browser.page.setViewportSize(DESKTOP);
    },

    /** Opens a new post in the block editor, with the Crier panel open. */
    async write(title, html = "") {
      const { page } = browser;
      await browser.open("post-new.php");
      await browser.useBlockEditor();
      await page.evaluate(
        ([title, HTML]) => {
          const { data, blocks } = window.wp;
          data.dispatch("core/editor").editPost({ title });
          data
            .dispatch("core/block-editor")
            .insertBlocks(blocks.rawHandler({ HTML }), 0, "", false);
        },
        [title, html],
      );
    },

    async useBlockEditor() {
      const { page } = browser;
      await page.waitForFunction(() => window.wp?.data?.select("core/editor").getCurrentPostId());
      await page.evaluate(() => {
        const preferences = window.wp.data.dispatch("core/preferences");
        preferences.set("core/edit-post", "welcomeGuide", false);
        preferences.set("core/edit-post", "metaBoxesMainIsOpen", true);
      });
      const panel = browser.button("Crier");
      if ((await panel.getAttribute("aria-expanded")) === "false") await panel.click();
    },

    async publish() {
      await browser.button("Publish").click();
      await browser.button("Publish", browser.page.locator(".editor-post-publish-panel")).click();
    },

    // While the publish panel is open, it covers the sidebar and comes after it.
    group: (name) => browser.page.getByRole("group", { name }).last(),
    button: (name, within = browser.page) => within.getByRole("button", { name, exact: true }),
    dialog: () => browser.page.getByRole("dialog"),

    /** Waits for text in our markup. WordPress repeats notices elsewhere for screen readers. */
    see: (text, within = browser.page.locator(OUR_MARKUP)) =>
      within.getByText(text).first().waitFor(),
  };

  beforeAll(async () => {
    chrome = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  });

  beforeEach(async () => {
    const context = await chrome.newContext({ viewport: DESKTOP, reducedMotion: "reduce" });
    browser.page = await context.newPage();
    browser.page.setDefaultTimeout(40_000);
    errors = [];
    browser.page.on("pageerror", (error) => errors.push(error.stack));
    await browser.logIn(wp.admin);
  });

  afterEach(async () => {
    await browser.page.context().close();
    expect.soft(errors.filter((stack) => stack.includes("plugins/crier"))).toEqual([]);
  });

  afterAll(() => chrome?.close());

  return browser;
}

/** Runs in the page. */
async function findProblems(selector) {
  const { violations } = await window.axe.run(selector, { resultTypes: ["violations"] });
  const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  const tooWide = [...document.querySelectorAll(selector)]
    .filter(
      (each) =>
        each.scrollWidth > each.clientWidth + 1 ||
        each.getBoundingClientRect().right > innerWidth ||
        each.getBoundingClientRect().left < 0,
    )
    .map((each) => `too wide: ${each.className}`);
  return [...faults, ...tooWide];
}
