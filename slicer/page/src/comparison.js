// The source-level and the woven slice, side by side.

import { classes, disclosure, el } from "./dom.js";
import { lineCode, litClasses, sourceNote } from "./listing.js";
import { counted, fullPlace, grouped } from "./words.js";

/** Files start open until this many lines are in view, those with differences first. */
const OPEN_LINES = 300;

/**
 * @param {string} title
 * @param {string} meaning
 * @param {Slice} slice
 */
function levelHeading(title, meaning, slice) {
  const figure = (/** @type {string} */ value, /** @type {string} */ name) =>
    el("span", "", el("strong", "", value), ` ${name}`);
  return el(
    "div",
    "",
    el("h2", "", title, el("span", "faint", meaning)),
    el(
      "p",
      "figures",
      figure(grouped(slice.lines.length), "lines"),
      figure(grouped(slice.nodes), "nodes"),
      figure(`${(100 * slice.relevance).toFixed(1)}%`, "of them written by the programmer"),
    ),
  );
}

/**
 * @param {Comparison} both
 * @param {(file: string) => Source | Promise<Source>} sourceOf
 */
export function sideBySide(both, sourceOf) {
  const levels = [both.source, both.woven].map((slice) => new Map(slice.lines.map((line) => [fullPlace(line), line])));
  const causes = new Map(both.differences.map((own) => [fullPlace(own), own]));
  const origins = new Set(both.source.criteria.map(fullPlace));

  /** @type {(line: SliceLine, source: Source) => HTMLElement} */
  const pair = (line, source) => {
    const [place, cause] = [fullPlace(line), causes.get(fullPlace(line))];
    const side = (/** @type {SliceLine | undefined} */ own) =>
      own
        ? el(
            "div",
            classes("row", litClasses(own), origins.has(place) && "origin"),
            el("span", "number", String(own.line)),
            lineCode({ ...source, executed: {} }, own.line, own.member),
          )
        : el("div", "absent", cause?.words);
    return el(
      "div",
      { class: classes("pair", cause && "differs"), "data-line": line.line },
      levels.map((level) => side(level.get(place))),
    );
  };

  const union = new Map([...levels[1], ...levels[0]]);
  const files = [...Map.groupBy(union.values(), (line) => line.file)].map(([file, lines]) => {
    const differences = lines.flatMap((line) => causes.get(fullPlace(line)) ?? []);
    const isRuntime = differences.some((own) => own.cause === "runtime_library");
    return {
      file,
      lines: lines.sort((one, other) => one.line - other.line),
      differences,
      rank: isRuntime ? 2 : Number(differences.length === 0),
    };
  });
  let shown = 0;
  const sections = files
    .sort((one, other) => one.rank - other.rank || one.file.localeCompare(other.file))
    .map(({ file, lines, differences, rank }) => {
      const open = rank < 2 && shown < OPEN_LINES;
      shown += lines.length;
      const verdict = differences.length
        ? el("span", "tag caution", counted(differences.length, "difference"))
        : el("span", "faint", "the same at both levels");
      return disclosure({ open, class: "file", "data-file": file }, [el("span", "label", file), verdict], async () => {
        const source = await sourceOf(file);
        return [
          el(
            "div",
            "listing",
            lines.map((line) => pair(line, source)),
          ),
          el("p", "aside", sourceNote(source)),
        ];
      });
    });
  return el(
    "div",
    "comparison",
    el(
      "div",
      "pair levels",
      levelHeading("Source level", "the program as it was written", both.source),
      levelHeading("Woven level", "the bytecode as it ran", both.woven),
    ),
    sections,
  );
}
