// A self-contained file: one slice or one comparison, with its data in the page.

import { sideBySide } from "./comparison.js";
import { el, printable } from "./dom.js";
import { listing, sourceNote } from "./listing.js";
import { themeButton } from "./theme.js";
import { fileTree, leavesOf } from "./tree.js";
import { fullPlace, grouped, sliceSummary, warningBanner } from "./words.js";

/** @param {Origin} origin */
function originWords(origin) {
  const which =
    origin.occurrence === null
      ? `all ${grouped(origin.occurrences)} occurrences`
      : `occurrence ${grouped(origin.occurrence)} of ${grouped(origin.occurrences)}`;
  return [
    origin.variable !== null && [el("code", "", origin.variable), " at "],
    el("code", "", fullPlace(origin)),
    origin.occurrences > 1 && `, ${which}`,
    origin.reason !== null && ` (${origin.reason})`,
  ];
}

/**
 * @param {Slice} slice
 * @param {boolean} isComparison
 */
function reportTitle(slice, isComparison) {
  const kind = `${slice.reachable_lines === null ? "" : "static "}${slice.level === "woven" ? "woven-level " : ""}`;
  return el(
    "h1",
    "",
    `${slice.direction === "forward" ? "Forward" : "Backward"} ${kind}slice${isComparison ? "s" : ""} from `,
    slice.criteria.map((origin, position) => [position > 0 && " and ", originWords(origin)]),
    slice.from && [", only what lies between that and ", el("code", "", fullPlace(slice.from))],
  );
}

/**
 * @param {Slice} slice
 * @param {Map<string, Source>} sources
 */
function allFiles(slice, sources) {
  const holdsCriterion = (/** @type {Source} */ source) =>
    Number(slice.criteria.some((origin) => origin.file === source.file));
  const files = [...sources.values()].sort((one, other) => holdsCriterion(other) - holdsCriterion(one));
  const anchor = (/** @type {string} */ file) => `file-${files.findIndex((source) => source.file === file)}`;
  const section = (/** @type {Source} */ source) =>
    el(
      "section",
      { class: "file", id: anchor(source.file), "data-file": source.file },
      el("h2", "file-bar", el("span", "label", source.file), sourceNote(source)),
      listing({ source, slice, isFolded: true }),
    );
  return [
    el("aside", "left", el("h2", "", "Files"), fileTree(leavesOf(slice, []), { link: (file) => `#${anchor(file)}` })),
    el("main", "", files.map(section)),
  ];
}

/** @param {Embedded} embedded */
function showReport({ slice, comparison, sources }) {
  const [first, byFile] = [slice ?? comparison?.source, new Map(Object.entries(sources))];
  if (!first) return;
  const title = reportTitle(first, !slice);
  document.title = printable(`ddst: ${title.textContent}`);
  document.body.append(
    el(
      "header",
      "",
      el("span", "brand", "ddst"),
      title,
      slice && el("span", "summary", sliceSummary(slice)),
      themeButton(),
    ),
    el("div", "banners", warningBanner([...first.warnings, ...(comparison?.woven.warnings ?? [])], first.complete)),
    el(
      "div",
      "panes",
      comparison
        ? el(
            "main",
            "",
            sideBySide(comparison, (file) => sources[file]),
          )
        : allFiles(first, byFile),
    ),
  );
}

showReport(JSON.parse(document.getElementById("data")?.textContent ?? "{}"));
