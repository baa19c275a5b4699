// The Source tab: one file, in which a click on a line or a variable slices from there.

import { shadowTrees } from "./advice.js";
import { el } from "./dom.js";
import { lineValues, listing, sourceNote } from "./listing.js";
import { unfoldedIn } from "./place.js";
import { ask } from "./server.js";
import { extendTrail } from "./trail.js";
import { criterionOf, currentView, goTo, linkTo, slicingFrom } from "./view.js";
import { fullPlace } from "./words.js";

/** A longer file starts folded. */
const SHORT_FILE = 120;

/**
 * Slices from the occurrence of a line that the slice at hand leads to.
 * @param {Slice | undefined} slice
 * @param {Place} place
 * @param {string | null | undefined} variable
 */
export async function sliceFromLine(slice, place, variable) {
  const [at, hash] = [fullPlace(place), location.hash];
  const origin = slice?.criteria.find((own) => fullPlace(own) === at);
  /** @type {string | number | undefined} */
  let occurrence = origin?.occurrence === null ? "all" : undefined;
  if (slice && !occurrence) {
    const question = criterionOf(currentView());
    question.set("to", at);
    if (variable) question.set("to-var", variable);
    document.body.ariaBusy = "true";
    // If the line has no occurrence to go to, the view that follows says why.
    occurrence = (await ask("landing", question).catch(() => undefined))?.occurrence;
    if (location.hash !== hash) return;
    document.body.ariaBusy = "false";
  }
  if (!origin) extendTrail();
  goTo(slicingFrom({ at, var: variable, occurrence }));
}

/**
 * Values take another replay, so the slice is lit first.
 * @param {HTMLElement} lines
 * @param {Map<number, SliceLine>} valued it is filled for the rows that are unfolded later
 * @param {string} file
 * @param {URLSearchParams} view
 */
async function addValues(lines, valued, file, view) {
  // It fails if a newer view has come, or for a cause that the slice shows too.
  const slice = await ask("values", criterionOf(view), "values").catch(() => undefined);
  for (const own of slice?.lines.filter((line) => line.file === file) ?? []) {
    const values = lineValues(own);
    valued.set(own.line, own);
    if (values) lines.querySelector(`.row[data-line="${own.line}"] > code`)?.after(values);
  }
}

/**
 * @param {{run: Run, slice: Slice | undefined, file: string}} frame
 * @param {URLSearchParams} view
 * @param {string} entry of the history
 */
export async function sourceView({ run, slice, file }, view, entry) {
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
  const [unfolded, valued] = [unfoldedIn(entry, file, isFolded), new Map()];
  const lines = listing({ source, slice, isFolded, cursor, unfolded, valued, decorate });
  if (run.has_values && slice) addValues(lines, valued, file, view);
  lines.addEventListener("click", ({ target }) => {
    // A drag selects text, and slices nothing.
    if (!(target instanceof Element) || target.closest("button") || getSelection()?.isCollapsed === false) return;
    const line = Number(target.closest(".row.ran")?.getAttribute("data-line"));
    if (line) sliceFromLine(slice, { file, line }, target.closest(".variable")?.getAttribute("data-variable"));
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
