// Names, numbers and the sentences that both the explorer and a report use.

import { el } from "./dom.js";

/** @param {number} number */
export function grouped(number) {
  return number.toLocaleString("en");
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {number} count */
export function times(count) {
  return count === 1 ? "once" : `${grouped(count)} times`;
}

/** @param {string} file */
export function baseName(file) {
  return file.slice(file.lastIndexOf("/") + 1);
}

/** @param {Place} place */
export function shortPlace(place) {
  return `${baseName(place.file)}:${place.line}`;
}

/** @param {Place} place */
export function fullPlace(place) {
  return `${place.file}:${place.line}`;
}

/**
 * Shows what stands in backticks as code.
 * @param {string} text
 */
export function withCode(text) {
  return text.split("`").map((part, position) => (position % 2 ? el("code", "", part) : part));
}

/**
 * Declarations do not run, so they do not count towards the share of a run.
 * @param {SliceLine[]} lines
 */
export function statementCount(lines) {
  return lines.filter((line) => line.kind === "statement").length;
}

/** @param {Slice} slice */
export function sliceSummary(slice) {
  const all =
    slice.reachable_lines === null
      ? counted(slice.executed_lines, "executed line")
      : counted(slice.reachable_lines, "reachable line");
  const files = new Set(slice.lines.map((line) => line.file)).size;
  return [el("strong", "", grouped(statementCount(slice.lines))), ` of ${all}, in ${counted(files, "file")}`];
}

/** What each choice of dependences follows. */
export const DEPS_WORDS = {
  all: "data and control",
  data: "data only",
  thin: "values only",
  potential: "also what was skipped",
};

/**
 * What on the criterion's line the slice starts from, with code in backticks. Empty for the whole line.
 * @param {Slice} slice
 */
export function valueWords({ criteria, values }) {
  const variable = criteria.at(-1)?.variable;
  return variable ? `\`${variable}\`` : (values ?? []).map((value) => value.words).join(" and ");
}

/**
 * @param {string[]} warnings
 * @param {boolean} isComplete
 */
export function warningBanner(warnings, isComplete) {
  return (
    (!isComplete || warnings.length > 0) &&
    el(
      "div",
      { class: "banner warning", role: "status" },
      !isComplete && el("strong", "", "This answer may be incomplete"),
      [...new Set(warnings)].map((warning) => el("p", "", withCode(warning))),
    )
  );
}
