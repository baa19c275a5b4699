// The graph fits its window, all text can be read, and the keyboard reaches everything.

import assert from "node:assert/strict";
import { test } from "node:test";
import { click, press } from "./browser.js";
import { onPage, recordJsoup, recordWoven, texts, viewOf } from "./support.js";

const url = await recordJsoup().explore();
const demo = await recordWoven("examples", "demo.Main").explore();
const BUSY_LINE = "#at=org/jsoup/parser/HtmlTreeBuilder.java:179&occurrence=12";

/** What is wrong with the boxes of the graph, and how large their text is and how much of the window they span. */
function boxesOf(page) {
  return page.evaluate(async () => {
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    const room = document.querySelector(".picture").getBoundingClientRect();
    const boxes = [...document.querySelectorAll(".vertex")];
    const holds = (outer, inner) =>
      inner.left >= outer.left - 1 &&
      inner.right <= outer.right + 1 &&
      inner.top >= outer.top - 1 &&
      inner.bottom <= outer.bottom + 1;
    const meet = (one, other) =>
      one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;
    const faults = boxes.flatMap((box) => {
      const [own, text] = [box.getBoundingClientRect(), document.createRange()];
      text.selectNodeContents(box);
      const isCut = [box, ...box.querySelectorAll("*")].some(
        (part) => part.scrollWidth > part.clientWidth + 1 && part.clientWidth > 0,
      );
      return [
        !holds(room, own) && "is off the screen",
        (isCut || !holds(own, text.getBoundingClientRect())) && "is cut",
        boxes.some((other) => other !== box && meet(own, other.getBoundingClientRect())) && "overlaps",
      ].flatMap((fault) => (fault ? `${box.innerText} ${fault}` : []));
    });
    const drawing = document.querySelector(".canvas").getBoundingClientRect();
    const scale = boxes[0].getBoundingClientRect().width / boxes[0].offsetWidth;
    const share = Math.max(drawing.width / room.width, drawing.height / room.height);
    return { faults, count: boxes.length, scale, share, left: drawing.left };
  });
}

test("the graph fits the window, and cuts no name", async () => {
  for (const [view, width] of [
    [url + BUSY_LINE, 1280],
    [url + BUSY_LINE, 900],
    [`${demo}#at=demo/Main.java:17&var=total`, 900],
  ]) {
    const use = async (page) => {
      const { faults, count, scale, share } = await boxesOf(page);
      assert.deepEqual(faults, []);
      assert.ok(count > 3 && scale > 0.65 && (share > 0.95 || scale > 1.2), JSON.stringify({ count, scale, share }));
    };
    await onPage(`${view}&tab=graph`, use, { viewport: { width, height: 800 } });
  }
});

test("the graph is moved and zoomed by mouse and keyboard", () =>
  onPage(`${url}${BUSY_LINE}&tab=graph`, async (page) => {
    const [fitted, address] = [await boxesOf(page), page.url()];
    const { x, y } = await page.locator(".vertex.step").first().boundingBox();
    await page.mouse.move(x + 20, y + 10);
    await page.mouse.down();
    await page.mouse.move(x + 70, y + 10, { steps: 4 });
    await page.mouse.up();
    assert.equal(Math.round((await boxesOf(page)).left - fitted.left), 50);
    assert.equal(page.url(), address, "a drag is no click");
    await page.mouse.wheel(0, -100);
    await page.waitForFunction(
      (scale) => new DOMMatrix(document.querySelector(".canvas").style.transform).a > 1.05 * scale,
      fitted.scale,
    );
    await page.keyboard.press("0");
    assert.deepEqual(await boxesOf(page), fitted);
    await page.keyboard.press("ArrowRight");
    assert.ok((await boxesOf(page)).left < fitted.left);
    await page.keyboard.press("-");
    assert.ok((await boxesOf(page)).scale < fitted.scale);
    await click(page, ".vertex.step");
  }));

/** The texts whose contrast with what they stand on is below WCAG's level AA, and how many were looked at. */
function faintTexts(page) {
  return page.evaluate(() => {
    const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
    const linear = (own) => (own / 255 <= 0.04045 ? own / 255 / 12.92 : ((own / 255 + 0.055) / 1.055) ** 2.4);
    const luminance = ([red, green, blue]) => 0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue);
    const outwards = (own) => (own ? [getComputedStyle(own), ...outwards(own.parentElement)] : []);
    const hasText = (own) => [...own.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
    // A control that can do nothing is exempt.
    const all = [...document.querySelectorAll("body *:not(.segments > a:not([href]), option)")];
    const shown = all.filter((own) => hasText(own) && own.checkVisibility() && !own.closest(".pending"));
    const faint = shown.flatMap((own) => {
      const styles = outwards(own);
      const ground = styles.map((style) => channels(style.backgroundColor)).find((colour) => colour[3] !== 0);
      const opacity = styles.reduce((product, style) => product * style.opacity, 1);
      const ink = channels(styles[0].color).map((part, at) => part * opacity + ground[at] * (1 - opacity));
      const [dark, light] = [luminance(ink), luminance(ground)].sort((one, other) => one - other);
      const contrast = (light + 0.05) / (dark + 0.05);
      return contrast < 4.5 ? `${own.className} in ${own.parentElement.className}: ${contrast.toFixed(2)}` : [];
    });
    return { faint: [...new Set(faint)], count: shown.length };
  });
}

test("all text, the dimmed source too, meets WCAG AA in both themes", async () => {
  for (const view of [
    `${url}${BUSY_LINE}&rest=dimmed`,
    `${demo}#at=demo/Discount.aj:9`,
    `${demo}#tab=graph`,
    `${demo}#tab=advice`,
  ]) {
    await onPage(view, async (page) => {
      for (let theme = 0; theme < 2; theme++) {
        const { faint, count } = await faintTexts(page);
        assert.deepEqual(faint, [], view);
        assert.ok(count > 20);
        await page.keyboard.press("t");
      }
    });
  }
});

test("the keys scroll at once, and the views are a few Tabs away", async () => {
  await onPage(`${url}${BUSY_LINE}&rest=dimmed`, async (page) => {
    const scrolled = () => page.locator("main").evaluate((main) => main.scrollTop);
    for (const [key, least] of [
      ["PageDown", 300],
      ["ArrowDown", 20],
    ]) {
      const before = await scrolled();
      await page.keyboard.press(key);
      assert.ok((await scrolled()) > before + least, key);
    }
    const focused = [];
    for (let count = 0; count < 6; count++) {
      await page.keyboard.press("Tab");
      focused.push(await page.evaluate(() => document.activeElement.textContent));
    }
    assert.deepEqual(focused.slice(-2), ["Advice", "Compare"]);
  });
  await onPage(demo, async (page) => {
    for (const key of ["a", "c"]) {
      await press(page, key);
      await page.keyboard.press("Tab");
      assert.ok(await page.evaluate(() => document.activeElement.matches("main *")), key);
    }
  });
});

test("the occurrence box keeps the focus, and / finds from the graph", () =>
  onPage(url + BUSY_LINE, async (page) => {
    await page.getByLabel("Occurrence", { exact: true }).focus();
    await press(page, "ArrowUp");
    await press(page, "ArrowUp");
    assert.equal(viewOf(page).occurrence, "14");
    await page.keyboard.press("Escape");
    await press(page, "g");
    await page.keyboard.press("/");
    await page.keyboard.type("Element.java:1803");
    await press(page, "Enter");
    assert.match((await texts(page, ".vertex.origin"))[0], /^Element.java:1803/);
    assert.equal(await page.locator(".left:visible").count(), 0);
  }));
