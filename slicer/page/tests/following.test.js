// Steps follow a value, their labels are true, and a click stays in the slice.

import assert from "node:assert/strict";
import { test } from "node:test";
import { click, go, settled } from "./browser.js";
import { onPage, placeOf, recordJsoup, recordSource, recordWoven, texts, viewOf } from "./support.js";

const jsoup = recordJsoup();
const url = await jsoup.explore();

/** Takes the top step until there is none, or `limit` are taken. Gives the lines that it came to. */
async function takeTopSteps(page, limit) {
  const [views, lines] = [new Set([page.url()]), []];
  while (lines.length < limit && (await page.locator("#causes .step").count()) > 0) {
    await click(page, "#causes .step");
    assert.ok(!views.has(page.url()), `${page.url()} again, after ${lines}`);
    views.add(page.url());
    lines.push(viewOf(page).at);
  }
  return lines;
}

test("the top steps lead ever further back, and end", async () => {
  const demo = await recordWoven("examples", "demo.Main").explore();
  await onPage(`${demo}#at=demo/Main.java:26&occurrence=5`, async (page) => {
    const lines = await takeTopSteps(page, 40);
    assert.deepEqual(lines.slice(0, 3), ["demo/Main.java:22", "demo/Main.java:17", "demo/Discount.aj:9"]);
    assert.deepEqual(await texts(page, "#causes"), ["No other line."]);
  });
  await onPage(url, async (page) => {
    assert.ok((await takeTopSteps(page, 40)).length > 10);
    assert.deepEqual(await texts(page, "#causes"), ["No other line."]);
  });
});

test("a step lands on the argument that it names, and the trail shows the way and what was visited", () =>
  onPage(`${url}#at=org/jsoup/internal/StringUtil.java:363&var=sb`, async (page) => {
    const start = viewOf(page);
    await click(page, "#causes .step:has-text('passed sb')");
    assert.deepEqual(await texts(page, ".followed"), ["Following accum"]);
    assert.deepEqual(await texts(page, ".row.origin .chosen"), ["accum"]);
    assert.match((await texts(page, "#causes .step"))[0], /borrowBuilder\(\); wrote accum$/);
    await click(page, "#causes .step");
    const stops = [/^StringUtil.java:363 \(\d+\) sb$/, /^Element.java:1802 accum$/, /^Element.java:1800 accum$/];
    const assertTrail = async (length) => {
      const trail = await texts(page, ".trail li");
      assert.equal(trail.length, length);
      trail.forEach((stop, position) => assert.match(stop, stops[position]));
    };
    await assertTrail(3);
    await page.reload();
    await settled(page);
    await assertTrail(3);

    await click(page, "[aria-label=Back]");
    await assertTrail(2);
    assert.deepEqual(await texts(page, "#causes .step.visited .place"), ["Element.java:1800"]);
    await click(page, ".trail a");
    assert.deepEqual([viewOf(page), await texts(page, ".trail li")], [start, []]);
  }));

test("only what threw is said to have thrown", async () => {
  const woven = await recordWoven("examples", "boundpoint.Main").explore();
  await onPage(`${woven}#at=boundpoint/Main.java:15`, async (page) => {
    const steps = (await texts(page, ".right .step")).join("\n");
    assert.match(steps, /proceed\(substitute\); proceeded to this/);
    assert.doesNotMatch(steps, /threw|exception/);
  });
  await onPage(`${url}#at=scraping/Main.java:24`, async (page) => {
    const thrown = await texts(page, "#causes .step:has(.how:has-text('threw')) > code");
    assert.deepEqual(thrown, ["throw new Selector.SelectorParseException(e.getMessage());"]);
  });
});

test("a stream's lambda names its real caller, and the stream", () =>
  onPage(`${url}#at=scraping/Main.java:18`, async (page) => {
    for (const more of await page.locator("#causes .more").all()) await more.click();
    const said = (words) => texts(page, `#causes .step:has(.how:has-text('${words}')) .place`);
    assert.deepEqual(await said("called this method"), ["Main.java:20"]);
    assert.deepEqual(await said("through the stream made on line 17"), ["Main.java:17"]);
    assert.deepEqual(await said("passed"), []);
  }));

test("a click on a lit line lands on the occurrence that fed the selection", async () => {
  const loop = recordSource(
    "Loop",
    `class Loop { public static void main(String[] args) {
      for (int turn = 0; turn < 5; turn++) {
        int price = turn * 10;
        int unused = price + 1;
        int sum = java.util.stream.IntStream.of(1, 2).map(each -> each + price).sum();
        System.out.println(sum);
      } } }`,
  );
  const variable = (code, name) => `.row[data-line='${loop.lineOf(code)}'] .variable:text-is('${name}') >> nth=-1`;
  const start = `${await loop.explore()}#at=Loop.java:${loop.lineOf("println")}&occurrence=2`;
  await onPage(start, async (page) => {
    // The lambda has run twice in each turn, and the line that is not lit goes by the time.
    for (const [code, name, occurrence] of [
      ["int price", "turn", "2"],
      ["int sum", "each", "4"],
      ["int unused", "price", "2"],
    ]) {
      await click(page, variable(code, name));
      assert.deepEqual(viewOf(page), { at: `Loop.java:${loop.lineOf(code)}`, var: name, occurrence });
      assert.ok((await texts(page, "#causes .step")).length > 0);
      await click(page, "[aria-label=Back]");
    }
  });

  // The first link's address is worked out long before the last call of that code.
  const criterion = "#at=org/jsoup/nodes/Node.java:254&occurrence=1";
  await onPage(`${url}${criterion}&file=org/jsoup/nodes/Element.java`, async (page) => {
    const line = await page.locator(".row.lit.ran:has-text('return attributes;')").getAttribute("data-line");
    await click(page, `.row[data-line='${line}'] > .number`);
    const { at, occurrence } = viewOf(page);
    const onwards = jsoup.slice("--at", at, "--occurrence", occurrence, "--forward");
    assert.ok(Number(occurrence) < onwards.criteria[0].occurrences);
    assert.ok(onwards.lines.some((own) => own.file.endsWith("/Node.java") && own.line === 254));
  });
});

test("fields of one name are told apart by their objects", async () => {
  const sizes = recordSource(
    "Sizes",
    `class Sizes { int size;
      int sum(Sizes a, Sizes b) {
        return a.size + b.size + size;
      }
      public static void main(String[] args) {
        Sizes one = new Sizes(), two = new Sizes(), three = new Sizes();
        one.size = 1;
        two.size = 2;
        three.size = 3;
        System.out.println(three.sum(one, two));
      } }`,
  );
  await onPage(await sizes.explore(), async (page) => {
    const row = `.row[data-line='${sizes.lineOf("return")}']`;
    for (const [position, name, writer] of [
      [0, "a.size", "one.size = 1;"],
      [1, "b.size", "two.size = 2;"],
      [2, "this.size", "three.size = 3;"],
    ]) {
      await click(page, `${row} .variable:text-is('size') >> nth=${position}`);
      assert.deepEqual(await texts(page, ".criterion code"), [name]);
      const marked = page.locator(`${row} .variable:text-is('size')`);
      const isChosen = await marked.evaluateAll((all) => all.map((own) => own.matches(".chosen")));
      assert.deepEqual(
        isChosen,
        [0, 1, 2].map((own) => own === position),
      );
      assert.deepEqual(await texts(page, ".row.lit:has-text('.size =') code"), [writer]);
    }
  });
  await onPage(url, async (page) => {
    await click(page, ".row.origin .variable:text-is('out')");
    assert.deepEqual(await texts(page, ".criterion code"), ["System.out"]);
  });
});

test("a double click takes one step", () =>
  onPage(url, async (page) => {
    const { x, y } = await page.locator("#causes .step").first().boundingBox();
    await go(page, () => page.mouse.click(x + 30, y + 20));
    // The second click comes when the next steps are there to be hit.
    const next = await page.locator("#causes .step").first().boundingBox();
    await page.evaluate((box) => {
      const second = new MouseEvent("click", { bubbles: true, cancelable: true, detail: 2 });
      document.elementFromPoint(box.x + 30, box.y + 20).dispatchEvent(second);
    }, next);
    await settled(page);
    assert.deepEqual(placeOf(page), { at: "scraping/Main.java:26", occurrence: "1" });
    await go(page, () => page.locator("#causes .step").first().dblclick({ delay: 100 }));
    assert.equal((await texts(page, ".trail li")).length, 3);
  }));
