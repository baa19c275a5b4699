// For `scripts/bench explorer`: node bench.js SECONDS COMMAND...
// Times clicks in the explorer that the command starts, and gives them as shares of so many seconds.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { click, go, launchChromium, press, settled } from "./browser.js";

const CLICKS = 20;
const [yardstick, command, ...options] = process.argv.slice(2);
const timings = new Map();

async function timed(name, work) {
  const started = performance.now();
  await work();
  timings.set(name, [...(timings.get(name) ?? []), (performance.now() - started) / 1000]);
}

/** From the click to when the list of causes is there, by the page's own clock. */
function stepsListed(page) {
  return page.evaluate(() => {
    window.listed = new Promise((resolve) => {
      const causes = document.getElementById("causes");
      const watch = ({ timeStamp }) =>
        new MutationObserver(() => causes.querySelector(".pending") || resolve(performance.now() - timeStamp)).observe(
          causes,
          { childList: true },
        );
      addEventListener("click", watch, { once: true, capture: true });
    });
  });
}

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
const server = spawn(command, options, { stdio: ["ignore", "pipe", "ignore"] });
try {
  await timed("Start, to the first view with its steps", async () => {
    const [url] = await once(createInterface(server.stdout), "line");
    await page.goto(url);
    await settled(page);
  });
  const seen = new Set();
  for (let count = 0; count < CLICKS; count++) {
    const links = await page
      .locator("#causes .step")
      .evaluateAll((steps) => steps.map((step) => step.getAttribute("href")));
    const next = links.find((link) => !seen.has(link));
    if (!next) break;
    seen.add(next);
    await stepsListed(page);
    await timed("A step, until its slice is lit", () => click(page, `#causes .step >> nth=${links.indexOf(next)}`));
    const name = "A step, until its causes are listed";
    timings.set(name, [...(timings.get(name) ?? []), (await page.evaluate(() => window.listed)) / 1000]);
    await timed("The graph", () => press(page, "g"));
    await timed("Back", () => press(page, "h"));
  }
  await timed("The largest file, unfolded", () =>
    go(page, () => page.goto(`${page.url()}&file=org/h2/command/Parser.java&rest=dimmed`)),
  );
  await timed("The first comparison", () => press(page, "c"));
} finally {
  server.kill();
  await browser.close();
}

console.log(`A further slice by the command takes ${Number(yardstick).toFixed(2)} s.\n`);
console.log("| Action | Times | Median | Slowest | Median, against the command |\n|---|--:|--:|--:|--:|");
for (const [name, all] of timings) {
  const median = all.sort((one, other) => one - other)[all.length >> 1];
  console.log(
    `| ${name} | ${all.length} | ${median.toFixed(2)} s | ${all.at(-1).toFixed(2)} s | ${(median / yardstick).toFixed(2)} |`,
  );
}
