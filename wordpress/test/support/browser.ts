import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { afterEach, beforeAll, beforeEach, expect, inject } from "vitest";
import { apiNamesIn, shownTexts } from "./api-names.ts";
import { keepUntilExit } from "./kept.ts";

export const DESKTOP = { width: 1280, height: 800 };
export const PHONE = { width: 360, height: 740 };
/** Among WordPress's own scripts, which the browser keeps. */
const AXE = "wp-includes/js/axe.js";
const OUR_MARKUP = ".crier, .crier-notice";
export const FLAGS = [
  // Cheaper than a route, which takes each of an editor's hundreds of requests through this process.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--no-proxy-server",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
  "--disable-gpu",
];

/** The headless shell is the same engine without a browser's windows, which each test would pay for. */
export function findChromium() {
  const { stdout } = spawnSync("which", ["chromium-headless-shell", "chromium"]);
  return process.env.CHROMIUM ?? stdout.toString().split("\n")[0];
}

let tab;

/** The tests take turns in one tab, with a profile on disk, so that WordPress's scripts stay compiled. */
async function openTab() {
  const context = await chromium.launchPersistentContext(
    mkdtempSync(join(inject("stacksFolder"), "chromium-")),
    {
      ...{ executablePath: findChromium(), args: FLAGS },
      ...{ viewport: DESKTOP, reducedMotion: "reduce" },
      ...{ handleSIGINT: false, handleSIGTERM: false },
    },
  );
  keepUntilExit(() => context.close());
  context.setDefaultTimeout(40_000);
  return context.pages()[0];
}

async function tidy(page, siteUrl) {
  // A page of the same site, since Chromium would give any other a new process.
  await page.goto(`${siteUrl}/wp-admin/images/loading.gif`);
  await page.evaluate(() => {
    localStorage.clear();
    sessionStorage.clear();
  });
  await page.mouse.move(0, 0);
  await page.setViewportSize(DESKTOP);
  await page.unrouteAll();
  for (const event of ["pageerror", "request"]) page.removeAllListeners(event);
}

/** A Chromium that reaches only loopback, with a page of the administrator's for each test. */
export function useBrowser(wp) {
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

    async openClassic(id) {
      await browser.logIn({ cookies: [...wp.admin.cookies, "classic=1"] });
      await browser.open(`post.php?post=${id}&action=edit`);
    },

    /** Checks our markup with axe, for overflow and for the API's names. `SCREENSHOTS` names a folder for pictures. */
    async inspect(name) {
      const { page } = browser;
      await expect.poll(() => page.locator(".crier-loading, #crier-screen:empty").count()).toBe(0);
      if (process.env.SCREENSHOTS && process.env.WORDPRESS_EDITION === "current")
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `wordpress-${name}.png`) });
      if (!(await page.evaluate(() => "axe" in window)))
        await page.addScriptTag({ url: `${wp.server.url}/${AXE}` });
      expect.soft(await page.evaluate(findProblems, OUR_MARKUP), name).toEqual([]);
      await browser.inspectWords(name);
    },

    async inspectWords(name) {
      const texts = await browser.page.evaluate(shownTexts, OUR_MARKUP);
      expect.soft(apiNamesIn(texts), name).toEqual([]);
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

  beforeAll(() => {
    cpSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), join(wp.server.dir, AXE));
  });

  beforeEach(async () => {
    tab ??= openTab();
    browser.page = await tab;
    errors = [];
    browser.page.on("pageerror", (error) => errors.push(error.stack));
    await browser.logIn(wp.admin);
  });

  afterEach(async ({ task }) => {
    const { page } = browser;
    if (task.result?.state === "fail") {
      tab = undefined;
      await page.context().close();
    } else {
      await tidy(page, wp.server.url);
    }
    expect.soft(errors.filter((stack) => stack.includes("plugins/crier"))).toEqual([]);
  });

  return browser;
}

/** Runs in the page. */
export async function findProblems(selector) {
  const { violations } = await window.axe.run(selector, {
    resultTypes: ["violations"],
    selectors: false,
  });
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
