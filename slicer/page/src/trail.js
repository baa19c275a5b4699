// The way that the user has come, and what they have visited. Each entry of the browser's history holds its own trail.

import { el } from "./dom.js";
import { currentView } from "./view.js";
import { fullPlace, grouped, shortPlace, valueWords, withCode } from "./words.js";

/**
 * @typedef {object} Stop one selection on the trail
 * @property {string} hash
 * @property {string} [at] its line
 * @property {string} [key] tells it from all other selections
 * @property {string} words
 * @typedef {{id: string, trail: Stop[]}} Entry
 */

/** So many stops are kept, and so many of those are shown. */
const MAX_STOPS = 200;
const SHOWN_STOPS = 12;

/** @type {Entry | undefined} */
let shownEntry;
/** @type {number | undefined} how much of the trail the next view goes on from, if the user's click says so */
let keptStops;
/** @type {Set<string>} the keys of all stops, also of those that the user has gone back from */
const visited = new Set();

/** @type {(place: Place, occurrence: number | null, what: string | null) => string} */
const keyOf = (place, occurrence, what) => [fullPlace(place), occurrence, what].join(" ");

/**
 * Has the next view add a stop to the trail, or to its first `length` stops.
 * @param {number} [length]
 */
export function extendTrail(length = shownEntry?.trail.length) {
  keptStops = length;
}

/** The history's entry for the view that is about to be shown. A new one gets its trail here. */
export function enterView() {
  if (!history.state) {
    const [view, before] = [currentView(), shownEntry?.trail ?? []];
    const [last, lastView] = [before.at(-1), new URLSearchParams(before.at(-1)?.hash.slice(1))];
    const isSameLine = view.has("at")
      ? view.get("at") === last?.at
      : !lastView.has("at") && view.get("test") === lastView.get("test");
    // Another look at the same line replaces the last stop. Any other line starts a new trail.
    const kept = before.slice(0, keptStops ?? (isSameLine ? -1 : 0)).slice(-MAX_STOPS);
    const stop = { at: view.get("at") ?? undefined, hash: location.hash, words: "…" };
    history.replaceState({ id: String(Math.random()), trail: [...kept, stop] }, "");
  }
  keptStops = undefined;
  shownEntry = /** @type {Entry} */ (history.state);
  shownEntry.trail.forEach((stop) => stop.key && visited.add(stop.key));
  return shownEntry;
}

/**
 * Whether the user has been at the values that the tie leads to.
 * @param {Neighbour} neighbour
 * @param {Tie} tie
 */
export function wasVisited(neighbour, tie) {
  return visited.has(keyOf(neighbour, neighbour.occurrence, tie.value));
}

/**
 * Names the last stop after the slice, and gives the bar that shows the trail.
 * @param {Slice | undefined} slice
 */
export function trailBar(slice) {
  const [trail, origin] = [shownEntry?.trail ?? [], slice?.criteria.at(-1)];
  if (slice && origin) {
    const which = origin.occurrence !== null && origin.occurrences > 1 ? ` (${grouped(origin.occurrence)})` : "";
    const key = keyOf(origin, origin.occurrence, currentView().get("value") ?? origin.variable);
    const words = `${shortPlace(origin)}${which} ${valueWords(slice)}`.trim();
    trail.splice(-1, 1, { hash: location.hash, at: fullPlace(origin), key, words });
    visited.add(key);
    history.replaceState(shownEntry, "");
  }
  const first = Math.max(0, trail.length - SHOWN_STOPS);
  const stopLink = (/** @type {Stop} */ { hash, words }, /** @type {number} */ position) => {
    const isLast = position === trail.length - 1;
    const attributes = isLast
      ? { "aria-current": "step" }
      : { href: hash || "#", onclick: () => extendTrail(position) };
    return el("li", "", el("a", attributes, withCode(words)));
  };
  return (
    trail.length > 1 &&
    el("ol", "", first > 0 && el("li", "faint", `${grouped(first)} earlier`), trail.map(stopLink).slice(first))
  );
}
