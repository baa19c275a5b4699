// The explorer: its frame, and showing the view that the address names.

import { adviceView } from "./advice.js";
import { sideBySide } from "./comparison.js";
import { el, fill, printable, refill, svg } from "./dom.js";
import { filesPanel, showFiles } from "./finder.js";
import { keyboard } from "./keys.js";
import { picture } from "./picture.js";
import { leaveSpot, showInPane } from "./place.js";
import { ask } from "./server.js";
import { sourceView } from "./source.js";
import { criterionOfStart, startList } from "./starts.js";
import { selectionCard, stepList } from "./steps.js";
import { suspectList } from "./suspects.js";
import { themeButton } from "./theme.js";
import { criterionBar } from "./toolbar.js";
import { enterView, trailBar } from "./trail.js";
import { criterionOf, currentView, linkTo, sourceLink } from "./view.js";
import { fullPlace, shortPlace, warningBanner, withCode } from "./words.js";

const TABS = { source: "Source", graph: "Graph", advice: "Advice", compare: "Compare" };

const pane = {
  command: el("span", "command"),
  tabs: el("nav", { class: "tabs", "aria-label": "Views" }),
  criterion: el("div", "toolbar"),
  trail: el("nav", { class: "trail", "aria-label": "The way so far" }),
  banners: el("div", "banners"),
  starts: el("div"),
  suspects: el("div"),
  main: el("main", { tabindex: -1 }),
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
  const names = failures.flatMap((start) => [start.test, criterionOfStart(start).test]);
  const test = names.find((name) => name === currentView().get("test"));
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
 * @param {URLSearchParams} criterion
 * @returns {Promise<Child>}
 */
async function comparisonView(criterion) {
  const both = await ask("compare", criterion, "compare");
  return [
    criterion.has("value") && el("p", "banner", "The two levels are compared for the whole line."),
    sideBySide(both, (file) => ask("source", { file })),
  ];
}

async function showView() {
  leaveSpot(pane.main);
  const [view, number, entry] = [currentView(), ++newestView, enterView().id];
  const [criterion, tab] = [criterionOf(view), Object.keys(TABS).find((name) => name === view.get("tab")) ?? "source"];
  /** @type {<T>(answer: Promise<T>, show: (value: T) => void, fail: (error: unknown) => void) => Promise<void>} */
  const whenCurrent = (answer, show, fail) =>
    answer
      .then((value) => void (number === newestView && show(value)))
      .catch((error) => void (number === newestView && fail(error)));

  document.body.ariaBusy = "true";
  const isNewTab = document.body.dataset.tab !== tab;
  if (isNewTab) fill(pane.main, el("p", "empty pending", "Working…"));
  // Tab then goes on into the new content. At first, it leads to the views.
  if (isNewTab && document.body.dataset.tab) pane.main.focus();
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
  refill(pane.tabs, Object.entries(TABS).map(tabLink));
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
    source: () => framing.then((frame) => sourceView(frame, view, entry)),
    graph: () =>
      Promise.all([around.backward, around.forward, framing]).then(([before, after]) =>
        before && after ? picture(before, after, pane.main) : noSelection(),
      ),
    advice: async () =>
      (await ask("run")).has_aspects
        ? adviceView(await ask("advice"), await ask("weave"))
        : el("p", "empty", "This run has no aspects."),
    compare: () => comparisonView(criterion),
  };
  const showFrame = (/** @type {Awaited<typeof framing>} */ { run, slice, file }) => {
    const origin = slice?.criteria.at(-1);
    document.title = printable(origin ? `${shortPlace(origin)} · ${run.command} · ddst` : "ddst");
    fill(pane.command, run.command);
    pane.command.title = printable(run.command);
    refill(pane.criterion, criterionBar(slice));
    fill(pane.banners, slice ? warningBanner(slice.warnings, slice.complete) : errorBanner(refusal));
    refill(pane.starts, startList(run.starts));
    fill(pane.trail, trailBar(slice));
    pane.trail.scrollLeft = pane.trail.scrollWidth;
    showFiles(run, slice, file);
    showSuspects(run);
  };
  const card = async () => {
    const [slice, thread] = [await slicing, (await around.backward)?.neighbours[0].thread];
    const origin = slice?.criteria.at(-1);
    return slice && origin && selectionCard(slice, origin, await ask("source", { file: origin.file }), thread);
  };
  const subject = String([tab, ...["at", "test", "occurrence", "file", "line"].map((name) => view.get(name))]);
  const showMain = (/** @type {Child} */ content) => showInPane(pane.main, content, entry, subject);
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
      (content) => refill(pane.selection, content),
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

// The first click of a double click has led on, and the second would land on whatever has come to be there.
const isSecondClick = (/** @type {MouseEvent} */ { detail, target }) =>
  detail > 1 &&
  target instanceof Element &&
  Boolean(target.closest("main, .right, .trail")) &&
  !target.closest("button");
addEventListener(
  "click",
  (event) => {
    if (!isSecondClick(event)) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
// The panes scroll, and the page itself does not.
history.scrollRestoration = "manual";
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
  pane.trail,
  pane.banners,
  el(
    "div",
    "panes",
    el("aside", "left", pane.starts, pane.suspects, filesPanel()),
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
