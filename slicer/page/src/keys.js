// The keyboard. A key that stands for a link or a button is named in that element's `data-key`.

import { el } from "./dom.js";
import { startFinding } from "./finder.js";
import { toggleTheme } from "./theme.js";
import { currentDirection } from "./view.js";

const KEY_HELP = [
  ["j k", "Move among the steps"],
  ["n p", "Move among the file's lit lines"],
  ["↓ ↑", "From there, among its executed lines"],
  ["Enter", "Follow the step, or slice from the line"],
  ["1 … 9", "Follow that step in the slice's direction"],
  ["h l", "Back and forward"],
  ["[ ]", "The previous and the next occurrence"],
  ["v", "The line's next variable"],
  ["d", "Backward or forward slice"],
  ["s g a c", "Source, graph, advice, comparison"],
  ["f", "Fold or dim the rest"],
  ["+ - 0", "Zoom the graph in or out, or fit it"],
  ["/", "Go to a line, or find a file"],
  ["t", "Light or dark"],
];

/**
 * How far each key scrolls, in lines of text or in pages.
 * @type {Map<string, {right?: number, down?: number, pages?: number}>}
 */
const SCROLL_KEYS = new Map([
  ["ArrowDown", { down: 1 }],
  ["ArrowUp", { down: -1 }],
  ["ArrowRight", { right: 1 }],
  ["ArrowLeft", { right: -1 }],
  ["PageDown", { pages: 1 }],
  ["PageUp", { pages: -1 }],
  ["End", { pages: 1e4 }],
  ["Home", { pages: -1e4 }],
]);
const SCROLLED_LINE = 44;

/**
 * Scrolls the main pane, or moves the graph, unless the focus is in a pane at the side. Nothing need be clicked first.
 * @param {string} key
 */
function scrolling(key) {
  const [way, main] = [SCROLL_KEYS.get(key), document.querySelector("main")];
  if (!way || !main || document.activeElement?.closest("aside, .banner, #keys")) return undefined;
  const { right = 0, down = 0, pages = 0 } = way;
  const graph = main.querySelector(".picture");
  if (graph)
    return () => graph.dispatchEvent(new CustomEvent("pan", { detail: { right, down: down + 5 * Math.sign(pages) } }));
  return () =>
    main.scrollBy(right * SCROLLED_LINE, down * SCROLLED_LINE + pages * (main.clientHeight - 2 * SCROLLED_LINE));
}

/** @param {string} selector */
function visible(selector) {
  return [...document.querySelectorAll(selector)].flatMap((own) =>
    own instanceof HTMLElement && own.checkVisibility() ? [own] : [],
  );
}

/**
 * @param {string} selector
 * @param {1 | -1} way
 * @param {Element | null} from where to start, if the focus is on nothing like it
 */
function moveFocus(selector, way, from) {
  const [all, focused] = [visible(selector), document.activeElement];
  const start = focused?.matches(from ? ".row" : selector) ? focused : from;
  const side = way > 0 ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
  const ahead = start ? all.filter((own) => start.compareDocumentPosition(own) & side) : all;
  ahead.at(way > 0 ? 0 : -1)?.focus();
}

/**
 * What the key does now, if anything.
 * @param {string} key
 * @returns {(() => void) | undefined}
 */
function actionOf(key) {
  const [focused, origin] = [
    document.activeElement,
    document.querySelector("main .row.origin") ?? document.querySelector("main"),
  ];
  const row = focused instanceof HTMLElement && focused.matches(".row") ? focused : undefined;
  if (/^[1-9]$/.test(key))
    return () =>
      visible(`.step[data-direction=${currentDirection()}]`)
        .at(Number(key) - 1)
        ?.click();
  /** @type {Partial<Record<string, () => void>>} */
  const actions = {
    j: () => moveFocus(".step", 1, null),
    k: () => moveFocus(".step", -1, null),
    n: () => moveFocus(".row.lit", 1, origin),
    p: () => moveFocus(".row.lit", -1, origin),
    ArrowDown: row && (() => moveFocus(".row.ran", 1, row)),
    ArrowUp: row && (() => moveFocus(".row.ran", -1, row)),
    Enter: row && (() => row.click()),
    h: () => history.back(),
    l: () => history.forward(),
    v: () => (visible(".chips [aria-current] + .chip")[0] ?? visible(".chips .chip")[0])?.click(),
    t: toggleTheme,
    "/": startFinding,
  };
  const [element] = visible(`[data-key="${CSS.escape(key)}"]`);
  return actions[key] ?? (element && (() => element.click())) ?? scrolling(key);
}

/** Starts to listen, and gives the button that lists the keys. */
export function keyboard() {
  document.addEventListener("keydown", (event) => {
    // AltGr, which some layouts need for brackets, counts as Ctrl and Alt.
    if (event.metaKey || event.ctrlKey !== event.altKey) return;
    if (event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement) {
      if (event.key === "Escape") event.target.blur();
      return;
    }
    const action = actionOf(event.key);
    if (action) event.preventDefault();
    action?.();
  });
  const rows = KEY_HELP.map(([keys, words]) => [
    el(
      "dt",
      "",
      keys.split(" ").map((key) => (key === "…" ? key : el("kbd", "", key))),
    ),
    el("dd", "", words),
  ]);
  const help = el(
    "div",
    { id: "keys", popover: true },
    el("h2", "", "Keys"),
    el("dl", "", rows),
    el("p", "faint", "Click a line that ran, or a variable on it, to slice from there."),
  );
  return [
    el("button", { class: "tool", popovertarget: "keys", title: "Keys", "aria-label": "Keys", "data-key": "?" }, "?"),
    help,
  ];
}
