// The explorer: its frame, and showing the view that the address names.

import { adviceView, shadowTrees } from "./advice.js";
import { sideBySide } from "./comparison.js";
import { el, fill, printable, svg } from "./dom.js";
import { keyboard } from "./keys.js";
import { listing, sourceNote } from "./listing.js";
import { picture } from "./picture.js";
import { ask } from "./server.js";
import { startList } from "./starts.js";
import { selectionCard, stepList } from "./steps.js";
import { suspectList } from "./suspects.js";
import { themeButton } from "./theme.js";
import { criterionBar } from "./toolbar.js";
import { fileTree, leavesOf } from "./tree.js";
import { criterionOf, currentView, goTo, linkTo, slicingFrom, sourceLink } from "./view.js";
import { fullPlace, shortPlace, warningBanner, withCode } from "./words.js";

const TABS = { source: "Source", graph: "Graph", advice: "Advice", compare: "Compare" };
/** A longer file starts folded. */
const SHORT_FILE = 120;

const finder = el("input", {
  type: "search",
  placeholder: "File, or File.java:12",
  "aria-label": "Find a file or a line",
  "data-key": "/",
  spellcheck: "false",
});
const pane = {
  command: el("span", "command"),
  tabs: el("nav", { class: "tabs", "aria-label": "Views" }),
  criterion: el("div", "toolbar"),
  banners: el("div", "banners"),
  starts: el("div"),
  suspects: el("div"),
  tree: el("div", "files"),
  main: el("main"),
  selection: el("section", "selection"),
  backward: el("div", { id: "causes" }),
  forward: el("div", { id: "effects" }),
};

/** Counts the views, so that a late answer to an earlier one is dropped. */
let newestView = 0;

/** @param {unknown} error */
function errorBanner(error) {
  return el(
    "div",
    { class: "banner error", role: "alert" },
    el("p", "", withCode(error instanceof Error ? error.message : String(error))),
  );
}

/**
 * The occurrence whose steps are shown. The address often names it, and then the steps need not wait for the slice.
 * @param {URLSearchParams} criterion
 * @param {Promise<Slice | undefined>} slicing
 */
async function selectionOf(criterion, slicing) {
  const selection = new URLSearchParams(criterion);
  if (criterion.getAll("at").length !== 1) {
    const origin = (await slicing)?.criteria.at(-1);
    if (!origin) return undefined;
    selection.delete("test");
    selection.set("at", fullPlace(origin));
    selection.set("occurrence", String(origin.occurrence ?? "all"));
  }
  return selection.get("occurrence") === "all" ? undefined : selection;
}

/**
 * @param {Promise<URLSearchParams | undefined>} selecting
 * @param {Direction} direction
 */
async function surroundingsOf(selecting, direction) {
  const selection = await selecting;
  const libraries = currentView().get("libraries") === "open" ? "open" : "folded";
  return selection && ask("steps", { ...Object.fromEntries(selection), direction, libraries }, direction);
}

/**
 * The suspects for the chosen test if that has failed, and otherwise for all failures. They can take a second replay,
 * so no view waits for them.
 * @param {Run} run
 */
async function showSuspects(run) {
  const failures = run.starts.filter((start) => start.kind !== "output");
  const test = failures.find((start) => start.test === currentView().get("test"))?.test;
  if (failures.length === 0) return;
  if (!pane.suspects.firstChild) fill(pane.suspects, el("h2", "", "Suspects"), el("p", "faint pending", "Ranking…"));
  const number = newestView;
  const content = await ask("suspects", test ? { test } : {}, "suspects").then(
    ({ suspects }) => suspectList(suspects, sourceLink),
    errorBanner,
  );
  if (number === newestView) fill(pane.suspects, content);
}

/**
 * @param {URLSearchParams} view
 * @param {Slice | undefined} slice
 * @param {string} file
 * @param {Run} run
 */
async function sourceView(view, slice, file, run) {
  const [source, weave] = await Promise.all([ask("source", { file }), run.has_aspects ? ask("weave") : undefined]);
  const shadows = Map.groupBy(weave?.shadows.filter((shadow) => shadow.file === file) ?? [], (shadow) => shadow.line);
  const isFolded = view.has("rest")
    ? view.get("rest") === "folded"
    : source.length > SHORT_FILE && Boolean(slice?.lines.some((line) => line.file === file));
  const cursor = Number(view.get("line"));
  const decorate = (/** @type {number} */ line, /** @type {HTMLElement} */ row) => {
    row.classList.toggle("cursor", line === cursor);
    const own = shadows.get(line);
    return own && shadowTrees(own, row, line === cursor || row.matches(".origin"));
  };
  const lines = listing({ source, slice, isFolded, cursor, decorate });
  lines.addEventListener("click", ({ target }) => {
    // A drag selects text, and slices nothing.
    if (!(target instanceof Element) || target.closest("button") || getSelection()?.isCollapsed === false) return;
    const [line, variable] = [
      target.closest(".row.ran")?.getAttribute("data-line"),
      target.closest(".variable")?.getAttribute("data-variable"),
    ];
    const origin = slice?.criteria.find((own) => own.file === file && String(own.line) === line);
    if (line)
      goTo(slicingFrom({ at: `${file}:${line}`, var: variable, occurrence: origin && (origin.occurrence ?? "all") }));
  });
  const rest = (/** @type {string} */ value, /** @type {string} */ words) => {
    const isCurrent = isFolded === (value === "folded");
    return el(
      "a",
      { href: linkTo({ rest: value }), "aria-current": isCurrent && "true", "data-key": !isCurrent && "f" },
      words,
    );
  };
  const bar = el(
    "h2",
    "file-bar",
    el("span", { class: "label", title: source.path }, file),
    sourceNote(source),
    el("span", "segments", rest("dimmed", "Dim the rest"), rest("folded", "Fold it")),
  );
  return el("section", { class: "file live", "data-file": file }, bar, lines);
}

/**
 * Brings the line that matters into view. If it was in view already, it stays where it was.
 * @param {Child} content
 */
function showMain(content) {
  const { main } = pane;
  const topOf = (/** @type {Element} */ element) =>
    element.getBoundingClientRect().top - main.getBoundingClientRect().top;
  const [oldFile, oldRows] = [main.querySelector(".live")?.getAttribute("data-file"), el("div", "", content)];
  const wanted = [".row.cursor", ".origin", ".live .row.lit"]
    .map((selector) => oldRows.querySelector(selector))
    .find(Boolean);
  const isSameFile = oldFile === oldRows.querySelector(".live")?.getAttribute("data-file");
  const before = isSameFile && main.querySelector(`.live .row[data-line="${wanted?.getAttribute("data-line")}"]`);
  const top = before ? topOf(before) : -1;
  main.replaceChildren(...oldRows.childNodes);
  main.scrollTop = 0;
  if (!wanted || wanted.closest(".comparison")) return;
  wanted.scrollIntoView({ block: "center", inline: "center" });
  if (top > 40 && top < main.clientHeight - 40) main.scrollTop += topOf(wanted) - top;
}

/**
 * @param {Run} run
 * @param {Slice | undefined} slice
 * @param {string} current
 */
function showTree(run, slice, current) {
  const draw = () => {
    const sought = finder.value.trim().toLowerCase().replace(/:.*/, "");
    const leaves = leavesOf(slice, run.files).filter((leaf) => leaf.file.toLowerCase().includes(sought));
    const link = (/** @type {string} */ file) => linkTo({ tab: null, file, line: null });
    fill(
      pane.tree,
      leaves.length
        ? fileTree(leaves, { link, current })
        : el("p", "faint", finder.value.includes(":") ? "Enter slices from that line." : "No such file ran."),
    );
    pane.tree.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  };
  finder.oninput = draw;
  draw();
}

async function showView() {
  const [view, number] = [currentView(), ++newestView];
  const [criterion, tab] = [criterionOf(view), Object.keys(TABS).find((name) => name === view.get("tab")) ?? "source"];
  /** @type {<T>(answer: Promise<T>, show: (value: T) => void, fail: (error: unknown) => void) => Promise<void>} */
  const whenCurrent = (answer, show, fail) =>
    answer
      .then((value) => void (number === newestView && show(value)))
      .catch((error) => void (number === newestView && fail(error)));

  document.body.ariaBusy = "true";
  if (document.body.dataset.tab !== tab) fill(pane.main, el("p", "empty pending", "Working…"));
  document.body.dataset.tab = tab;
  const tabLink = (/** @type {[string, string]} */ [name, words]) =>
    el(
      "a",
      {
        href: linkTo({ tab: name === "source" ? null : name }),
        "aria-current": name === tab && "page",
        "data-key": name[0],
      },
      words,
    );
  fill(pane.tabs, Object.entries(TABS).map(tabLink));
  for (const stale of [pane.backward, pane.forward]) fill(stale, el("p", "faint pending", "Looking…"));

  /** @type {unknown} */
  let refusal;
  const slicing = ask("slice", criterion, "slice").catch((error) => void (refusal = error));
  const selecting = selectionOf(criterion, slicing);
  const around = { backward: surroundingsOf(selecting, "backward"), forward: surroundingsOf(selecting, "forward") };
  const framing = Promise.all([ask("run"), slicing]).then(([run, slice]) => {
    // A line that is refused is best seen among its neighbours.
    const named = `/${view.get("at")?.replace(/:\d+$/, "")}`;
    const file =
      view.get("file") ??
      slice?.criteria.at(-1)?.file ??
      run.files.find((own) => `/${own.file}`.endsWith(named))?.file ??
      pane.main.querySelector(".live")?.getAttribute("data-file") ??
      run.files[0].file;
    return { run, slice, file };
  });
  const noSelection = () =>
    el("p", "faint empty", refusal ? "There is no selection." : "Choose one occurrence to follow its dependences.");

  /** @type {Record<string, () => Promise<Child>>} */
  const contents = {
    source: () => framing.then(({ run, slice, file }) => sourceView(view, slice, file, run)),
    graph: () =>
      Promise.all([around.backward, around.forward]).then(([before, after]) =>
        before && after ? picture(before, after, pane.main.clientWidth - 16) : noSelection(),
      ),
    advice: async () =>
      (await ask("run")).has_aspects
        ? adviceView(await ask("advice"), await ask("weave"))
        : el("p", "empty", "This run has no aspects."),
    compare: () =>
      ask("compare", criterion, "compare").then((both) => sideBySide(both, (file) => ask("source", { file }))),
  };
  const showFrame = (/** @type {Awaited<typeof framing>} */ { run, slice, file }) => {
    const origin = slice?.criteria.at(-1);
    document.title = printable(origin ? `${shortPlace(origin)} · ${run.command} · ddst` : "ddst");
    fill(pane.command, run.command);
    fill(pane.criterion, criterionBar(slice));
    fill(pane.banners, slice ? warningBanner(slice.warnings, slice.complete) : errorBanner(refusal));
    fill(pane.starts, startList(run.starts));
    showTree(run, slice, file);
    showSuspects(run);
  };
  const card = async () => {
    const selection = (await around.backward)?.neighbours[0];
    const origin = selection ? { ...selection, variable: view.get("var") } : (await slicing)?.criteria.at(-1);
    return origin && selectionCard(origin, await ask("source", { file: origin.file }), selection?.thread);
  };
  const steps = (/** @type {Direction} */ direction) =>
    whenCurrent(
      around[direction],
      (found) => fill(pane[direction], found ? stepList(found, direction) : noSelection()),
      () => fill(pane[direction]),
    );
  await Promise.all([
    whenCurrent(framing, showFrame, (error) => fill(pane.banners, errorBanner(error))),
    whenCurrent(contents[tab](), showMain, (error) =>
      slicing.then((slice) => fill(pane.main, slice && errorBanner(error))),
    ),
    whenCurrent(
      card(),
      (content) => fill(pane.selection, content),
      () => fill(pane.selection),
    ),
    steps("backward"),
    steps("forward"),
  ]);
  if (number === newestView) document.body.ariaBusy = "false";
}

/** @type {(title: string, path: string, act: () => void) => HTMLElement} */
const historyButton = (title, path, act) =>
  el(
    "button",
    { class: "tool", title, "aria-label": title, onclick: act },
    svg("svg", { viewBox: "0 0 16 16", class: "icon" }, svg("path", { d: path })),
  );

finder.addEventListener("keydown", ({ key }) => {
  if (key !== "Enter") return;
  if (finder.value.includes(":")) goTo(slicingFrom({ at: finder.value }));
  else pane.tree.querySelector("a")?.click();
  finder.value = "";
  finder.dispatchEvent(new Event("input"));
  finder.blur();
});
document.body.append(
  el(
    "header",
    "",
    el("span", "brand", "ddst"),
    el(
      "span",
      "group",
      historyButton("Back", "M10 3L5 8l5 5", () => history.back()),
      historyButton("Forward in history", "M6 3l5 5l-5 5", () => history.forward()),
    ),
    pane.tabs,
    pane.command,
    el("span", "group", keyboard(), themeButton()),
  ),
  pane.criterion,
  pane.banners,
  el(
    "div",
    "panes",
    el(
      "aside",
      "left",
      pane.starts,
      pane.suspects,
      el("h2", "", "Files", el("span", "faint", "in slice / ran")),
      finder,
      pane.tree,
    ),
    pane.main,
    el(
      "aside",
      "right",
      pane.selection,
      el("h2", "", "Depends on"),
      pane.backward,
      el("h2", "", "Affects"),
      pane.forward,
    ),
  ),
);
addEventListener("hashchange", showView);
showView();
