import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";
import { apiNamesIn, shownTexts } from "../support/api-names.ts";
import { DESKTOP, FLAGS, findChromium, findProblems, PHONE } from "../support/browser.ts";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** A browser with no cookies for each test, which fails on any error or breach of the page's policy. */
export function useConsole(crier) {
  let chrome;
  let errors;

  const browser = {
    page: undefined,
    url: (query = "") => `${crier.stack.baseUrl}/channelsApi/console/${query}`,
    open: (query?) => browser.page.goto(browser.url(query)),

    /** By a link: the operator's, or one for a site. */
    async signIn(site?, request = {}) {
      const { body } = await (site?.api.bind(site) ?? crier.operator)(
        "POST",
        "/v1/sign-in-links",
        request,
      );
      await browser.page.goto(body.url);
      await browser.button("Sign out", browser.page.getByRole("banner")).waitFor();
    },

    /** At both widths, the whole page passes axe, fits, and shows none of the API's names. */
    async inspect(name) {
      const { page } = browser;
      await expect.poll(() => page.locator(".crier-loading").count()).toBe(0);
      // Not by a script tag, which the policy would refuse.
      if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(AXE);
      for (const [suffix, size] of [
        ["-phone", PHONE],
        ["", DESKTOP],
      ]) {
        await page.setViewportSize(size);
        if (process.env.SCREENSHOTS)
          await page.screenshot({
            path: join(process.env.SCREENSHOTS, `console-${name}${suffix}.png`),
          });
        expect.soft(await page.evaluate(findProblems, "html, .crier"), name + suffix).toEqual([]);
      }
      expect.soft(apiNamesIn(await page.evaluate(shownTexts, "body")), name).toEqual([]);
    },

    button: (name, within = browser.page) => within.getByRole("button", { name, exact: true }),
    link: (name) => browser.page.getByRole("link", { name, exact: true }),
    field: (label) => browser.page.getByLabel(label, { exact: true }),
    dialog: () => browser.page.getByRole("dialog").last(),
    row: (text) => browser.page.getByRole("row").filter({ hasText: text }),
    see: (text, within = browser.page) => within.getByText(text).first().waitFor(),

    /** Presses a button, and then the one of the same name in the dialog that asks. */
    async confirm(name, within?) {
      await browser.button(name, within).click();
      await browser.button(name, browser.dialog()).click();
    },
  };

  beforeAll(async () => {
    chrome = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  });
  afterAll(() => chrome.close());

  beforeEach(async () => {
    const context = await chrome.newContext({ viewport: DESKTOP, reducedMotion: "reduce" });
    context.setDefaultTimeout(20_000);
    browser.page = await context.newPage();
    errors = [];
    browser.page.on("pageerror", (error) => errors.push(error.stack));
    browser.page.on("console", (line) => {
      if (line.text().includes("Content Security Policy")) errors.push(line.text());
    });
  });

  afterEach(async () => {
    await browser.page.context().close();
    expect.soft(errors).toEqual([]);
  });

  return browser;
}
