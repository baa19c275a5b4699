import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { click, press, settled } from "./browser.js";
import {
  ROOT,
  javac,
  lineNumbers,
  linesIn,
  newFolder,
  onPage,
  placeOf,
  record,
  recordWoven,
  texts,
  viewOf,
} from "./support.js";

const demo = recordWoven("examples", "demo.Main");
const url = await demo.explore();
const TOTAL = "#at=demo/Main.java:17&var=total";

test("the wrong value is clicked, and followed to the advice", () =>
  onPage(url, async (page) => {
    assert.deepEqual(await texts(page, ".criterion"), ["from Main.java:22, the last output"]);
    await click(page, ".row[data-line='22'] .variable:text-is('total')");
    assert.deepEqual(viewOf(page), { at: "demo/Main.java:22", var: "total", occurrence: "1" });
    const slice = demo.ask([], "--at", "Main.java:22", "--var", "total", "--format", "json");
    assert.deepEqual(await lineNumbers(page, ".row.lit"), linesIn(slice, "demo/Main.java"));
    assert.deepEqual(await texts(page, ".tree a:has-text('.aj')"), ["Audit.aj 0/5", "Discount.aj 2/3"]);

    await click(page, "#causes .step:has-text('wrote total')");
    await click(page, "#causes .step:has-text('changed the result')");
    assert.deepEqual(placeOf(page), { at: "demo/Discount.aj:9", occurrence: "2" });
    assert.deepEqual(await texts(page, ".row.origin.of-aspect code"), ["return full - full / 10;"]);
    assert.deepEqual(await texts(page, ".row code .aspect"), ["aspect", "pointcut", "call", "around", "proceed"]);
    assert.deepEqual(await texts(page, "#causes .step"), [
      "Discount.aj:8 2 of 2 int full = proceed(); wrote full",
      "Main.java:17 int total = goods + shipping.price(); set off this advice",
    ]);

    await click(page, "[aria-label=Back]");
    assert.deepEqual(await lineNumbers(page, ".row.origin"), [17]);
    await click(page, "[aria-label='Forward in history']");
    await page.reload();
    await settled(page);
    assert.deepEqual(await lineNumbers(page, ".row.origin.of-aspect"), [9]);
  }));

test("the same way is open to the keyboard alone", () =>
  onPage(url, async (page) => {
    await page.keyboard.press("/");
    await page.keyboard.type("at demo.Main.main(Main.java:22)");
    await press(page, "Enter");
    await press(page, "v");
    assert.equal(viewOf(page).var, "System.out");
    await press(page, "v");
    assert.equal(viewOf(page).var, "total");
    await press(page, "1");
    assert.equal(viewOf(page).at, "demo/Main.java:17");
    await page.keyboard.press("j");
    await press(page, "Enter");
    assert.deepEqual(placeOf(page), { at: "demo/Discount.aj:9", occurrence: "2" });
    await press(page, "[");
    assert.match((await texts(page, "#causes .step")).at(-1), /^Main.java:16 /);
    await page.keyboard.press("p");
    await press(page, "Enter");
    assert.equal(viewOf(page).at, "demo/Discount.aj:8");
    await press(page, "h");
    assert.deepEqual(placeOf(page), { at: "demo/Discount.aj:9", occurrence: "1" });
    await press(page, "d");
    await press(page, "g");
    assert.deepEqual(placeOf(page), { at: "demo/Discount.aj:9", occurrence: "1", direction: "forward", tab: "graph" });
  }));

test("a slice goes either way from any occurrence, and the rest is dimmed or folded", async () =>
  onPage(await demo.explore("--at", "Discount.aj:9", "--occurrence", "first", "--forward"), async (page) => {
    const assertLit = async (...options) => {
      await click(page, ".tree a:has-text('Main.java')");
      const slice = demo.ask([], "--at", "Discount.aj:9", ...options, "--format", "json");
      assert.deepEqual(await lineNumbers(page, ".row.lit"), linesIn(slice, "demo/Main.java"));
    };
    await assertLit("--forward", "--occurrence", "1");
    await page.getByLabel("Occurrence", { exact: true }).selectText();
    await page.keyboard.type("2");
    await press(page, "Enter");
    await click(page, "a:text-is('Backward')");
    await click(page, ".tree a:has-text('Cart.java')");
    await assertLit("--occurrence", "2");

    const colours = (line) =>
      page
        .locator(`.row[data-line='${line}'] code *`)
        .evaluateAll((all) => all.map((own) => getComputedStyle(own).color));
    assert.ok(new Set(await colours(17)).size > 1 && new Set(await colours(26)).size === 1);
    await click(page, "a:text-is('Fold it')");
    assert.equal(await page.locator(".row[data-line='26']").count(), 0);
    await page.locator("button.fold").last().click();
    assert.equal(await page.locator(".row[data-line='26']").count(), 1);

    await click(page, "a:text-is('all')");
    assert.deepEqual(await texts(page, "#causes"), ["Choose one occurrence to follow its dependences."]);
  }));

test("a criterion that the run does not hold is explained", () =>
  onPage(`${url}#at=demo/Main.java:18`, async (page) => {
    assert.match(
      (await texts(page, "[role=alert]"))[0],
      /holds no code that ran; the nearest lines that did are 17, 19/,
    );
    await click(page, "[data-file='demo/Main.java'] .row[data-line='19'] > .number");
    assert.deepEqual(await texts(page, "[role=alert]"), []);
  }));

test("the picture tells the six arc kinds apart, as its legend does", async () => {
  const factorial = await recordWoven("examples", "factorial.Main").explore();
  const looks = (page, within) =>
    page.locator(`${within} .arc`).evaluateAll((arcs) =>
      arcs.map((arc) => {
        const [shaft, head] = [".shaft", ".head"].map((part) => getComputedStyle(arc.querySelector(part)));
        return [arc.classList[1], [shaft.strokeDasharray, shaft.strokeWidth, head.fill === head.stroke].join()];
      }),
    );
  const ofZero = await recordWoven("examples", "factorial.Main", "0").explore();
  const [legend, drawn] = [new Map(), new Map()];
  for (const view of [
    `${factorial}#at=Main.java:20&occurrence=2`,
    `${ofZero}#at=Main.java:24`,
    `${factorial}#at=Main.java:26&deps=potential`,
    url + TOTAL,
  ]) {
    await onPage(`${view}&tab=graph`, async (page) => {
      (await looks(page, ".legend")).forEach(([kind, look]) => legend.set(kind, look));
      (await looks(page, ".canvas")).forEach(([kind, look]) => drawn.set(kind, look));
    });
  }
  assert.equal(new Set(legend.values()).size, 6, "each kind differs in more than its colour");
  assert.deepEqual(drawn, legend);
  await onPage(`${url}${TOTAL}&tab=graph`, async (page) => {
    await click(page, ".vertex:has-text('changed the result')");
    assert.match((await texts(page, ".vertex.origin"))[0], /^Discount.aj:9 2 of 2 /);
  });
});

test("a shadow shows its nesting tree, and each advice what it did", () =>
  onPage(url + TOTAL, async (page) => {
    assert.match(
      (await texts(page, ".shadows .nesting"))[0],
      /^ph_root .* around of demo.Discount Discount.aj:7 ph_proceed .* the method-call itself$/,
    );
    await page.locator(".row[data-line='16'] .shadow").click();
    assert.deepEqual(await texts(page, ".shadows > div > code"), [
      "method-call(int demo.Cart.price())",
      "method-call(int demo.Shipping.price())",
    ]);

    await click(page, ".tabs a:text-is('Advice')");
    assert.deepEqual(await texts(page, ".card .verdict"), ["changed the program", "only observed"]);
    assert.deepEqual(await texts(page, ".card .deed"), ["changed the result 2 times"]);
    await click(page, ".card h2 a");
    assert.deepEqual(await lineNumbers(page, "[data-file='demo/Discount.aj'] .row.cursor"), [7]);
  }));

async function assertSideBySide(page) {
  await page.waitForSelector(".file .pair");
  const { source, woven } = JSON.parse(
    demo.ask(["compare"], "--at", "Main.java:17", "--var", "total", "--format", "json"),
  );
  for (const [column, slice] of [source, woven].entries()) {
    for (const file of ["demo/Main.java", "demo/Discount.aj"]) {
      const shown = await lineNumbers(page, `[data-file='${file}'] .pair:has(> .row:nth-child(${column + 1}))`);
      assert.deepEqual(shown, linesIn(JSON.stringify(slice), file));
    }
  }
  assert.ok((await texts(page, ".absent")).includes("a declaration"));
}

test("the two levels stand side by side, in the explorer and in a file", async () => {
  await onPage(`${url}${TOTAL}&tab=compare`, assertSideBySide);
  await onPage(demo.report(["compare"], "--at", "Main.java:17", "--var", "total"), assertSideBySide, { offline: true });
});

test("a slice's file works offline, and holds little of the sources beside the slice", async () => {
  const criterion = ["--at", "Main.java:17", "--var", "total"];
  const use = async (page) => {
    assert.deepEqual(await texts(page, "h1"), ["Backward slice from total at demo/Main.java:17"]);
    for (const file of ["demo/Main.java", "demo/Discount.aj", "demo/Cart.java"]) {
      assert.deepEqual(
        await lineNumbers(page, `[data-file='${file}'] .row.lit`),
        linesIn(demo.ask([], ...criterion, "--format", "json"), file),
      );
    }
    const all = await page.content();
    assert.ok(all.includes("shipping") && !all.includes("Goods, 10% off") && !all.includes(ROOT));
  };
  await onPage(demo.report([], ...criterion), use, { offline: true });
  await onPage(demo.report(["static"], "--at", "Main.java:17"), async (page) =>
    assert.match((await texts(page, "header"))[0], /static slice .* reachable lines/),
  );
});

test("the theme follows the system until one is chosen", () =>
  onPage(
    url,
    async (page) => {
      const brightness = () =>
        page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
      assert.ok((await brightness()) < 50);
      await page.getByLabel("Light or dark").click();
      await page.reload();
      await settled(page);
      assert.ok((await brightness()) > 200);
    },
    { colorScheme: "dark" },
  ));

test("failed tests are starting points", async () => {
  const libraries = ["junit", "hamcrest-core"].map((name) => `${ROOT}/java-harness/test-tools/target/lib/${name}.jar`);
  const classes = javac(
    ["Basket", "JUnit4Suite"].map((name) => `${ROOT}/tests/suites/shop/${name}.java`),
    libraries,
  );
  const suite = record(
    [classes, ...libraries],
    ["org.junit.runner.JUnitCore", "shop.JUnit4Suite"],
    `${ROOT}/tests/suites`,
  );
  await onPage(await suite.explore(), async (page) => {
    const failed = ["rightTotal", "sharesAmongNobody", "wronglyExpectsARefusal"].map((name) => `JUnit4Suite#${name}`);
    assert.deepEqual((await texts(page, ".start.failure .label")).sort(), failed);
    await click(page, ".start:has-text('rightTotal')");
    await page.locator(".suspect", { hasText: "in the slices of the failure" }).first().waitFor();
    assert.match((await texts(page, ".suspect"))[0], /^1\. Basket.java:24.*int postage = 59/);
    await click(page, ".suspect >> nth=0");
    assert.match((await texts(page, ".row.cursor code"))[0], /int postage = 59/);
    await click(page, ".start:has-text('sharesAmongNobody')");
    assert.match((await texts(page, ".row.origin code"))[0], /cents \/ people/);
    await click(page, "#causes .step:has-text('passed people')");
    assert.match((await texts(page, "#causes .step"))[0], /int people = 0; wrote people$/);
    await page.keyboard.press("/");
    await page.keyboard.type("junit/Assert.java");
    await press(page, "Enter");
    assert.deepEqual(await texts(page, ".file-bar .tag"), ["no source"]);
    assert.match((await texts(page, ".row.ran code"))[0], /^in org.junit.Assert./);
  });
  await onPage(suite.report([], "--test", "rightTotal"), async (page) => {
    assert.match((await texts(page, ".suspect"))[0], /^1\. Basket.java:24.*int postage = 59/);
    assert.deepEqual(await lineNumbers(page, ".row:has(.tag:text-is('suspect 1'))"), [24]);
    assert.equal(await page.locator("[data-file='org/junit/Assert.java']").count(), 0);
    await page.locator(".library > summary", { hasText: "Through JUnit" }).click();
    await page.locator("[data-file='org/junit/Assert.java']").waitFor();
  });
});

test("an uncaught exception is where the explorer starts", async () => {
  const source = path.join(newFolder(), "Crash.java");
  fs.writeFileSync(
    source,
    "class Crash { public static void main(String[] args) {\n int none = args.length;\n System.out.println(1);\n int share = 1 / none;\n} }\n",
  );
  await onPage(await record([javac([source])], ["Crash"], path.dirname(source)).explore(), async (page) => {
    assert.deepEqual(await texts(page, ".start[aria-current]"), ["Uncaught ArithmeticException Crash.java:4"]);
    assert.deepEqual(await lineNumbers(page, ".row.lit"), [1, 2, 4]);
    await click(page, ".start:has-text('last output')");
    assert.deepEqual(await lineNumbers(page, ".row.origin"), [3]);
    await click(page, ".start.failure");
    assert.deepEqual(await lineNumbers(page, ".row.origin"), [4]);
  });
});
