// Source text, names from class files, and values stay text in every form, and lead to no other file.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import { click } from "./browser.js";
import { javac, newFolder, onPage, record, recordBuild, texts } from "./support.js";

const MARKUP = `</script><script>alert(1)</script><img src=x onerror=alert(2)><!-- &amp; ]]>`;
const CODE = `String text = "${MARKUP}"; // \u001b[2J \u202e \\"];`;
const SHOWN = `String text = "${MARKUP}"; // \\u{1b}[2J \\u{202e} \\"];`;
/** For each class, the source name that its class file is given. */
const FORGED = { One: "../../x", Two: "../../x.java", Three: `<img src=x onerror=alert(3)>"\u001b[2J(a:1).java` };
const SECRET = "not to be shown";

const schema = createRequire(import.meta.url)("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
const isSarif = new Ajv({ schemaId: "auto", validateSchema: false, meta: false, format: "full" }).compile(schema);

const folder = newFolder();
const sources = path.join(folder, "a/b");
fs.mkdirSync(sources, { recursive: true });
for (const name of ["x", "x.java", "a/b/Unrelated.java"])
  fs.writeFileSync(path.join(folder, name), `// ${SECRET}\n`.repeat(9));
const write = (to, name, body) => {
  fs.writeFileSync(path.join(to, `${name}.java`), `class ${name} {\n${body}\n}\n`);
  return path.join(to, `${name}.java`);
};
const main = `public static void main(String[] args) {
Thread.currentThread().setName("<img src=x onerror=alert(4)>");
${CODE}
System.out.println(One.pass(text) + Two.pass(text) + Three.pass(text));
}`;
const elsewhere = newFolder();
const classes = javac([
  write(sources, "Main", main),
  ...Object.keys(FORGED).map((name) => write(elsewhere, name, "static String pass(String text) { return text; }")),
]);
for (const [name, forged] of Object.entries(FORGED)) {
  const [file, constant] = [
    path.join(classes, `${name}.class`),
    (text) => `\0${String.fromCharCode(text.length)}${text}`,
  ];
  fs.writeFileSync(file, fs.readFileSync(file, "latin1").replace(constant(`${name}.java`), constant(forged)), "latin1");
}
const recording = record([classes], ["Main", MARKUP], sources);

async function assertOnlyText(page) {
  assert.equal(await page.locator("img, script:not([type])").count(), 0);
  assert.ok(!(await page.content()).includes(SECRET));
}

test("in the explorer", async () => {
  const url = await recording.explore();
  await onPage(url, async (page) => {
    assert.equal((await texts(page, ".row[data-line='4'] code"))[0], SHOWN);
    assert.equal((await texts(page, ".command"))[0], `Main ${MARKUP}`);
    for (const name of ["x:2", "x.java:2", "(a:1).java:2"]) {
      await click(page, `#causes .step:has(.place:text-matches("${name.replace(/[()]/g, ".")}$"))`);
      assert.deepEqual(await texts(page, ".file-bar .tag"), ["no source"]);
      await assertOnlyText(page);
      await click(page, "#causes .step:has-text('passed text')");
      await click(page, ".chip:text-is('whole line')");
    }
    for (const tab of ["Graph", "Compare"]) {
      await click(page, `.tabs a:text-is('${tab}')`);
      await assertOnlyText(page);
    }
  });
  for (const [file, status] of [
    ["x", 200],
    ["x.java", 200],
    ["../../x", 404],
    ["../../x.java", 404],
    ["Unrelated.java", 404],
    [path.join(folder, "x.java"), 404],
  ]) {
    const response = await fetch(`${url}api/source?${new URLSearchParams({ file })}`);
    assert.equal(response.status, status, file);
    assert.ok(!(await response.text()).includes(SECRET));
  }
});

test("in a self-contained file", async () => {
  for (const command of [[], ["compare"]]) {
    await onPage(recording.report(command), async (page) => {
      await page.waitForSelector("[data-file='x'] .row");
      assert.ok((await texts(page, "[data-file='Main.java'] [data-line='4'] code")).includes(SHOWN));
      await assertOnlyText(page);
    });
  }
});

test("in the terminal, in SARIF and in each kind of DOT", () => {
  const chain = ["--from", "Main.java:4", "--at", "One:2"];
  for (const text of [recording.ask([]), recording.ask(["why"], ...chain), recording.ask(["compare"])]) {
    assert.ok(text.includes("</script>") && !text.includes(SECRET));
    assert.doesNotMatch(text, /(?!\n)[\p{Cc}\u202e]/u);
  }
  for (const sarif of [recording.ask([], "--format", "sarif"), recording.ask(["why"], ...chain, "--format", "sarif")]) {
    assert.ok(isSarif(JSON.parse(sarif)), JSON.stringify(isSarif.errors));
    const addresses = [];
    JSON.parse(sarif, (name, value) => (name === "uri" && addresses.push(value), value));
    assert.ok(addresses.length > 0 && !sarif.includes(SECRET));
    assert.deepEqual(
      addresses.filter((uri) => /(^|\/)\.\.(\/|$)|[<>"\s]/.test(uri)),
      [],
    );
  }
  for (const [command, ...options] of [
    [[]],
    [[], "--engine", "marking"],
    [["static"]],
    [["static"], "--at", "Main.java:5"],
  ]) {
    const picture = execFileSync("dot", ["-Tsvg"], {
      input: recording.ask(command, ...options, "--format", "dot"),
      encoding: "utf8",
    });
    assert.ok(
      picture.includes("&lt;img src=x onerror=alert(3)&gt;") &&
        !/<img|<script/.test(picture) &&
        !picture.includes(SECRET),
    );
  }
});

test("values, in every form", async () => {
  const valued = recordBuild(["java", "-cp", classes, "Main"], sources);
  const shown = /text = "<\/script><script>alert\(1\)/;
  for (const url of [await valued.explore("--at", "Main.java:5"), valued.report([], "--values")]) {
    await onPage(url, async (page) => {
      const selector = ".row[data-line='4'] .values";
      await page.waitForSelector(selector);
      assert.match((await texts(page, selector))[0], shown);
      await assertOnlyText(page);
    });
  }
  await onPage(valued.report([]), async (page) => assert.deepEqual(await texts(page, ".row .values"), []));
  assert.match(valued.ask(["state"]), shown);
  assert.ok(isSarif(JSON.parse(valued.ask([], "--values", "--format", "sarif"))), JSON.stringify(isSarif.errors));
  const picture = execFileSync("dot", ["-Tsvg"], { input: valued.ask([], "--values", "--format", "dot") }).toString();
  assert.ok(picture.includes("text = &quot;&lt;/script&gt;") && !/<img|<script/.test(picture));
});
