// A view is the fragment of the page's address, so that the browser's history and links cover every one.

import { fullPlace } from "./words.js";

/** The parameters that say what is sliced. `tab`, `file`, `line`, `rest` and `libraries` say how it is shown. */
const CRITERION = ["at", "test", "var", "occurrence", "value", "direction", "deps", "weaving"];

export function currentView() {
  return new URLSearchParams(location.hash.slice(1));
}

/** @param {URLSearchParams} view */
export function criterionOf(view) {
  return new URLSearchParams([...view].filter(([name]) => CRITERION.includes(name)));
}

/** @returns {Direction} */
export function currentDirection() {
  return currentView().get("direction") === "forward" ? "forward" : "backward";
}

/**
 * The address of the current view with some changes. Null takes a parameter away.
 * @param {ViewChanges} changes
 */
export function linkTo(changes) {
  const view = currentView();
  // A value is one of a certain occurrence, in a graph either with potential dependences or without.
  const changesGraph = "deps" in changes && (changes.deps === "potential") !== (view.get("deps") === "potential");
  if (changesGraph || ["at", "test", "var", "occurrence"].some((name) => name in changes)) view.delete("value");
  for (const [name, value] of Object.entries(changes)) {
    if (value === null || value === undefined || (name === "direction" && value === "backward")) view.delete(name);
    else view.set(name, String(value));
  }
  return `#${view.toString().replaceAll("%2F", "/").replaceAll("%3A", ":")}`;
}

/** @param {ViewChanges} changes */
export function goTo(changes) {
  location.hash = linkTo(changes);
}

/**
 * The changes that replace the criterion, and bring it into view.
 * @param {ViewChanges} criterion
 * @returns {ViewChanges}
 */
export function slicingFrom(criterion) {
  const tab = currentView().get("tab");
  return {
    at: null,
    test: null,
    var: null,
    occurrence: null,
    file: null,
    line: null,
    tab: tab === "advice" ? null : tab,
    ...criterion,
  };
}

/**
 * Leads to the values of the neighbour that the tie is about.
 * @param {Neighbour} neighbour
 * @param {Tie} tie
 * @param {Direction} direction
 */
export function stepLink(neighbour, { value }, direction) {
  return linkTo(slicingFrom({ at: fullPlace(neighbour), occurrence: neighbour.occurrence, value, direction }));
}

/**
 * Shows a line, and keeps the slice.
 * @param {Place} place
 */
export function sourceLink({ file, line }) {
  return linkTo({ tab: null, file, line });
}
