// Keeps the user's place in the main pane as its content is replaced: on going back, on folding, and on a nearby click.

import { bringIntoView, el, topWithin } from "./dom.js";

/**
 * @typedef {object} Spot what the pane showed
 * @property {string | null | undefined} file
 * @property {number} scrollTop
 * @property {{line: number, top: number}[]} rows those in view, with the one that matters most first
 */

/** A row as near as this to the pane's edge is hidden by the file's bar, or hard to see. */
const PANE_EDGE = 40;

/** @type {Map<string, Spot>} by the entry of the history that showed it */
const spots = new Map();
/** @type {Map<string, Set<number>>} by entry and file */
const unfoldedLines = new Map();
/** @type {{entry: string, subject: string} | undefined} */
let inPane;

const lineOf = (/** @type {Element} */ row) => Number(row.getAttribute("data-line") ?? row.getAttribute("data-from"));
const fileIn = (/** @type {Element} */ pane) => pane.querySelector(".live")?.getAttribute("data-file");

/**
 * The lines that the user has unfolded. A new view of the same file starts with those of the last.
 * @param {string} entry
 * @param {string} file
 * @param {boolean} isFolded
 */
export function unfoldedIn(entry, file, isFolded) {
  const inherited = isFolded ? unfoldedLines.get(`${inPane?.entry} ${file}`) : undefined;
  const lines = unfoldedLines.get(`${entry} ${file}`) ?? new Set(inherited);
  unfoldedLines.set(`${entry} ${file}`, lines);
  return lines;
}

/**
 * Notes where the pane stands, before its view is left.
 * @param {Element} pane
 */
export function leaveSpot(pane) {
  const isInView = (/** @type {Element} */ own) => {
    const top = topWithin(pane, own);
    return top + own.getBoundingClientRect().height > PANE_EDGE && top < pane.clientHeight - PANE_EDGE;
  };
  const blocks = [...pane.querySelectorAll(".live .block")].filter(isInView);
  const rows = blocks.flatMap((block) => [...block.querySelectorAll(".row")]).filter(isInView);
  const rank = (/** @type {Element} */ row) => [".cursor", ".origin", ".lit", "*"].findIndex((it) => row.matches(it));
  const seen = rows.sort((one, other) => rank(one) - rank(other));
  const spot = { file: fileIn(pane), scrollTop: pane.scrollTop };
  if (inPane && !pane.querySelector(".pending"))
    spots.set(inPane.entry, { ...spot, rows: seen.map((row) => ({ line: lineOf(row), top: topWithin(pane, row) })) });
}

/**
 * @param {Element} pane
 * @param {Child} content
 * @param {string} entry of the history
 * @param {string} subject the same for two views that differ only in how they show one thing
 */
export function showInPane(pane, content, entry, subject) {
  const [revisited, before] = [spots.get(entry), inPane && spots.get(inPane.entry)];
  const kept = revisited ?? (inPane?.subject === subject ? before : undefined);
  inPane = { entry, subject };
  pane.replaceChildren(...el("div", "", content).childNodes);
  pane.scrollTop = 0;
  if (kept && kept.file === fileIn(pane)) {
    // A line that is folded now is found in its fold.
    const rowsAndFolds = [...pane.querySelectorAll(".live :is(.row, button.fold)")];
    const anchor = rowsAndFolds.findLast((own) => lineOf(own) <= kept.rows[0]?.line);
    if (anchor) bringIntoView(pane, anchor, kept.rows[0].top);
    else pane.scrollTop = kept.scrollTop;
    return;
  }
  const [wanted] = [".cursor", ".origin", ".lit"].flatMap((it) => pane.querySelector(`.live .row${it}`) ?? []);
  // If that line was in view already, it stays where it was.
  const isSameFile = before?.file === fileIn(pane);
  const stood = isSameFile ? before?.rows.find((row) => wanted && row.line === lineOf(wanted)) : undefined;
  if (wanted) bringIntoView(pane, wanted, stood?.top);
}
