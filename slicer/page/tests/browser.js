// Starts the machine's Chromium or Firefox, and waits for the page in it.

import fs from "node:fs";
import path from "node:path";
import { chromium, firefox } from "playwright-core";

/** The first of `names` that is on the path, unless the environment's `variable` names another program. */
function installed(variable, ...names) {
  const onPath = process.env.PATH.split(path.delimiter).flatMap((own) => names.map((name) => path.join(own, name)));
  const program = process.env[variable] ?? onPath.find((file) => fs.existsSync(file));
  if (!program) throw new Error(`${names[0]} is not on the path; install it, or name it in ${variable}`);
  return program;
}

export function launchChromium() {
  const executablePath = installed("CHROMIUM", "chromium");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * An ordinary Firefox is driven by WebDriver BiDi. Playwright after 1.64 needs commands that Firefox ESR 153 lacks.
 * Nor can this one fake the system's theme for one page, so all of them get a dark one.
 */
export function launchFirefox() {
  const executablePath = installed("FIREFOX", "firefox-esr", "firefox");
  const firefoxUserPrefs = { "layout.css.prefers-color-scheme.content-override": 0 };
  return firefox.launch({ channel: "moz-firefox", executablePath, firefoxUserPrefs });
}

export async function settled(page) {
  await page.waitForSelector("body:not([aria-busy=true]) main > *");
}

/** Does something that leads to another view, and waits until that is shown. */
export async function go(page, act) {
  await page.evaluate(() => {
    window.changed = new Promise((resolve) => addEventListener("hashchange", () => resolve(), { once: true }));
  });
  await act();
  await page.evaluate(() =>
    Promise.race([window.changed, new Promise((_, reject) => setTimeout(reject, 30_000, "the view stays"))]),
  );
  await settled(page);
}

export const click = (page, selector) => go(page, () => page.locator(selector).first().click());
export const press = (page, key) => go(page, () => page.keyboard.press(key));
