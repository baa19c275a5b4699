// Finding a file or a failure, and keeping one's place, in a real library.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { click, press } from "./browser.js";
import { ROOT, javac, lineNumbers, newFolder, onPage, recordBuild, recordJsoup, texts, viewOf } from "./support.js";

const jsoup = recordJsoup();
const url = await jsoup.explore();
const ELEMENT = "org/jsoup/nodes/Element.java";

/** The numbers of the lines that are in view, each with how far down the pane it stands. */
function linesInView(page) {
  return page.evaluate(async () => {
    // Blocks that have come into view are laid out in the next frame.
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    const pane = document.querySelector("main").getBoundingClientRect();
    const isInView = (own) =>
      own.getBoundingClientRect().bottom > pane.top + 40 && own.getBoundingClientRect().top < pane.bottom;
    const rows = [...document.querySelectorAll(".block")].filter(isInView).flatMap((block) => [...block.children]);
    const tops = rows.filter(isInView).map((row) => [row.dataset.line, row.getBoundingClientRect().top - pane.top]);
    return Object.fromEntries(tops);
  });
}

async function assertStandsAt(page, line, top) {
  const now = (await linesInView(page))[line];
  assert.ok(Math.abs(now - top) < 3, `line ${line} stood at ${top}, and now at ${now}`);
}

test("a file is found by its exact name or its class, whatever folders are closed", () =>
  onPage(url, async (page) => {
    await page.locator(".tree summary:has-text('org.jsoup')").click();
    for (const [typed, file] of [
      ["Node.java", "org/jsoup/nodes/Node.java"],
      ["node", "org/jsoup/nodes/Node.java"],
      ["org.jsoup.nodes.Element", ELEMENT],
      ["org.jsoup.nodes.Document$OutputSettings", "org/jsoup/nodes/Document.java"],
      ["parser.Token.Tag", "org/jsoup/parser/Token.java"],
      ["leafn", "org/jsoup/nodes/LeafNode.java"],
    ]) {
      await page.keyboard.press("/");
      await page.keyboard.type(typed);
      assert.equal(await page.locator(".files a:visible").first().getAttribute("title"), file, typed);
      if (viewOf(page).file === file) await page.keyboard.press("Escape");
      else await press(page, "Enter");
      assert.equal(await page.locator(".live").getAttribute("data-file"), file);
      assert.equal(await page.locator(".tree a[aria-current]:visible").getAttribute("title"), file);
    }
  }));

test("going back, and folding, keep the place in a long file", () =>
  onPage(`${url}#file=${ELEMENT}&rest=dimmed`, async (page) => {
    await page.locator(".row.lit:has-text('return attributes;')").scrollIntoViewIfNeeded();
    await page.locator(".row.lit:has-text('accum.append') >> nth=-1").scrollIntoViewIfNeeded();
    const [inView, lit] = [await linesInView(page), await lineNumbers(page, ".row.lit")];
    const line = lit.find((own) => own in inView);
    assert.ok(line > 1000);
    await press(page, "f");
    await assertStandsAt(page, line, inView[line]);
    await press(page, "f");
    await assertStandsAt(page, line, inView[line]);

    await press(page, "f");
    const fold = page.locator("button.fold").nth(10);
    const unfolded = await fold.getAttribute("data-from");
    await fold.click();
    const top = (await linesInView(page))[unfolded];
    for (const away of [() => click(page, "#causes .step"), () => press(page, "g")]) {
      await away();
      await click(page, "[aria-label=Back]");
      await assertStandsAt(page, unfolded, top);
    }
  }));

test("a report opens at its criterion, and says which dependences it follows", async () => {
  await onPage(jsoup.report("--at", "Element.java:1803", "--deps", "thin"), async (page) =>
    assert.match((await texts(page, "h1"))[0], /, following values only \(--deps thin\)$/),
  );
  await onPage(jsoup.report("--at", "Element.java:1803"), async (page) => {
    assert.ok(1803 in (await linesInView(page)));
    assert.ok(await page.locator("main").evaluate((main) => main.scrollTop > 1000));
    assert.doesNotMatch((await texts(page, "h1"))[0], /--deps/);
  });
});

test("each failed run of a test is a starting point, under the user's own command", async () => {
  const tools = `${ROOT}/java-harness/test-tools/target/lib/*`;
  const source = path.join(newFolder(), "PriceTest.java");
  fs.writeFileSync(
    source,
    `class PriceTest {
      @org.junit.jupiter.params.ParameterizedTest @org.junit.jupiter.params.provider.ValueSource(ints = {1, 2, 3})
      void isEven(int price) {
        org.junit.jupiter.api.Assertions.assertEquals(0, price % 2);
      } }`,
  );
  const build = path.join(newFolder(), "build.sh");
  const launcher = "org.junit.platform.console.ConsoleLauncher execute -e junit-jupiter -c PriceTest";
  fs.writeFileSync(build, `java -cp '${javac([source], [tools])}:${tools}' ${launcher}\n`);
  await onPage(await recordBuild(["sh", build], path.dirname(source)).explore(), async (page) => {
    assert.deepEqual(await texts(page, ".command"), [`sh ${build}`]);
    const starts = await texts(page, ".start.failure .faint");
    assert.deepEqual(
      starts.map((own) => own.split(" · ")[0]),
      ["run 1 of 3", "run 3 of 3"],
    );
    await click(page, ".start.failure >> nth=1");
    assert.equal(await page.getByLabel("Occurrence", { exact: true }).inputValue(), "3");
    assert.match((await texts(page, ".start[aria-current]")).join(), /^[^,]*run 3 of 3[^,]*$/);
  });
});
