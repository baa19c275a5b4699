// Starts the machine's Chromium, and waits for the page in it.

import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

export function launchChromium() {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file));
  if (!executablePath) throw new Error("chromium is not on the path; install it, or name it in CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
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
