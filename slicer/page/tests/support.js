// Records real programs, starts the built `ddst-slice`, and opens its pages in the browser that `TEST_BROWSER` names.

import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { launchChromium, launchFirefox, settled } from "./browser.js";

export const ROOT = path.resolve(fileURLToPath(import.meta.url), "../../../..");
const BUILD = path.resolve(ROOT, process.env.DDST_BUILD ?? "target/release");
const SLICER = path.join(BUILD, "ddst-slice");

const browser = await { chromium: launchChromium, firefox: launchFirefox }[process.env.TEST_BROWSER ?? "chromium"]();
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "ddst-page-"));
const servers = [];
after(async () => {
  servers.forEach((server) => server.kill());
  await browser.close();
  fs.rmSync(scratch, { recursive: true });
});

export function newFolder() {
  return fs.mkdtempSync(path.join(scratch, "case-"));
}

/** Returns the folder of the classes. */
export function javac(sources, libraries = []) {
  const classes = newFolder();
  execFileSync("javac", [
    "-J-XX:TieredStopAtLevel=1",
    "-g",
    "-encoding",
    "UTF-8",
    "-cp",
    libraries.join(":"),
    "-d",
    classes,
    ...sources,
  ]);
  return classes;
}

export function record(classPath, call, ...sourcePath) {
  const trace = path.join(newFolder(), "trace.bin");
  const ran = spawnSync("java", [
    "-XX:TieredStopAtLevel=1",
    `-agentpath:${BUILD}/libddst.so=out=${trace}`,
    "-cp",
    classPath.join(":"),
    ...call,
  ]);
  assert.ok(fs.existsSync(trace), String(ran.stderr));
  return traced(trace, sourcePath);
}

/** The same, recorded by `ddst-slice run` from a command that starts the JVM. */
export function recordBuild(command, ...sourcePath) {
  const folder = newFolder();
  const ran = spawnSync(SLICER, ["run", "--", ...command], { cwd: folder });
  assert.ok(fs.existsSync(path.join(folder, "trace.bin")), String(ran.stderr));
  return traced(path.join(folder, "trace.bin"), sourcePath);
}

function traced(trace, sourcePath) {
  const sources = sourcePath.flatMap((root) => ["--source-path", root]);
  const callOf = (command, options) => [...command, trace, ...sources, ...options];
  const ask = (command, ...options) =>
    execFileSync(SLICER, callOf(command, options), { encoding: "utf8", stdio: "pipe" });
  return {
    ask,
    /** The address of a self-contained page. */
    report(command, ...options) {
      const file = path.join(newFolder(), "report.html");
      ask(command, ...options, "--format", "html", "-o", file);
      return pathToFileURL(file).href;
    },
    /** The explorer's address. */
    async explore(...options) {
      const server = spawn(SLICER, callOf(["explore"], options), { stdio: ["ignore", "pipe", "ignore"] });
      servers.push(server);
      const [url] = await Promise.race([once(createInterface(server.stdout), "line"), once(server, "exit")]);
      assert.match(String(url), /^http:/);
      return url;
    },
  };
}

/** A program of the harness, which Maven has woven. */
export function recordWoven(module, ...call) {
  const harness = path.join(ROOT, "java-harness");
  return record(
    [`${harness}/${module}/target/classes`, `${harness}/target/lib/aspectjrt.jar`],
    call,
    `${harness}/${module}/src/main/java`,
  );
}

/** A program that uses jsoup, which counts as the user's own code here. */
export function recordJsoup() {
  const [jar, sources] = ["jsoup", "jsoup-sources"].map((name) => `${ROOT}/target/jsoup/${name}.jar`);
  const classes = javac([`${ROOT}/tests/programs/scraping/Main.java`], [jar]);
  const { ask, report, explore } = record([classes, jar], ["scraping.Main"], `${ROOT}/tests/programs`, sources);
  const own = ["--own", "org.jsoup.*"];
  return {
    slice: (...options) => JSON.parse(ask([], ...own, ...options, "--format", "json")),
    report: (...options) => report([], ...own, ...options),
    explore: () => explore(...own),
  };
}

/** One file of Java that is compiled and recorded, with `lineOf` to find its lines by their text. */
export function recordSource(name, text) {
  const file = path.join(newFolder(), `${name}.java`);
  fs.writeFileSync(file, text);
  const lineOf = (code) => text.split("\n").findIndex((line) => line.includes(code)) + 1;
  return { ...record([javac([file])], [name], path.dirname(file)), lineOf };
}

/** Runs `use` on the page, and fails if the page reports an error, opens a dialog, or asks anyone else for anything. */
export async function onPage(url, use, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 860 }, ...options });
  const [page, problems] = [await context.newPage(), []];
  page.on("pageerror", (error) => problems.push(error.stack));
  page.on("dialog", (dialog) => problems.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  // A refusal of the server's is no fault of the page.
  page.on("console", (message) => /status of 4(00|22)/.test(message.text()) || problems.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url.split("#")[0]) || problems.push(request.url()));
  try {
    await page.goto(url);
    await settled(page);
    await use(page);
  } finally {
    await context.close();
    assert.deepEqual(problems, []);
  }
}

export const viewOf = (page) => Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)));

/** The view without its `value`, whose numbers mean nothing to a reader. */
export const placeOf = (page) => Object.fromEntries(Object.entries(viewOf(page)).filter(([name]) => name !== "value"));

/** The text of each match, with a space between its parts. */
export function texts(page, selector) {
  return page.locator(selector).evaluateAll((all) => all.map((own) => own.innerText.replace(/\s+/g, " ").trim()));
}

export function lineNumbers(page, selector) {
  return page.locator(selector).evaluateAll((rows) => rows.map((row) => Number(row.dataset.line)));
}

/** The lines of one file in a slice's JSON. */
export function linesIn(json, file) {
  return JSON.parse(json)
    .lines.filter((line) => line.file === file)
    .map((line) => line.line);
}
