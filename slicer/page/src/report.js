// A self-contained file: one slice or one comparison, with its data in the page.

import { sideBySide } from "./comparison.js";
import { bringIntoView, disclosure, el, printable } from "./dom.js";
import { listing, sourceNote } from "./listing.js";
import { suspectList } from "./suspects.js";
import { themeButton } from "./theme.js";
import { fileTree, leavesOf } from "./tree.js";
import { DEPS_WORDS, counted, fullPlace, grouped, shortPlace, sliceSummary, warningBanner } from "./words.js";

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
    slice.deps !== "all" && [`, following ${DEPS_WORDS[slice.deps]} (`, el("code", "", `--deps ${slice.deps}`), ")"],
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
  const leaves = leavesOf(slice, []);
  const libraries = leaves.some((leaf) => leaf.library === null) ? slice.libraries : [];
  const isIn = (/** @type {Library} */ library, /** @type {Source} */ source) =>
    !holdsCriterion(source) && library.files.includes(source.file);
  const folded = (/** @type {Library} */ library) => {
    const count = leaves.reduce((sum, leaf) => sum + (leaf.library === library.name ? leaf.lines.length : 0), 0);
    const calls = library.calls
      .slice(0, 3)
      .map((call) => `${call.callee.split(".").slice(-2).join(".")} at ${shortPlace(call)}`);
    const summary = [
      `Through ${library.name}, ${counted(count, "line")}`,
      calls.length > 0 &&
        el("span", "faint", ` in and out by ${calls.join(", ")}${library.calls.length > 3 ? ", …" : ""}`),
    ];
    return disclosure({ class: "library" }, summary, () =>
      files.filter((source) => isIn(library, source)).map(section),
    );
  };
  const parts = libraries.map(folded);
  // A link in the tree may lead into a library that is still folded.
  addEventListener("hashchange", () => {
    const source = files[Number(location.hash.replace("#file-", ""))];
    const part = parts[libraries.findIndex((library) => source && isIn(library, source))];
    if (!part || part.open) return;
    part.addEventListener("toggle", () => document.querySelector(location.hash)?.scrollIntoView(), { once: true });
    part.open = true;
  });
  const link = (/** @type {string} */ file) => `#${anchor(file)}`;
  const code = (/** @type {Suspect} */ { file, line }) =>
    sources
      .get(file)
      ?.text[line]?.map((piece) => piece[1])
      .join("")
      .trim();
  const suspects = (slice.suspects ?? []).map((suspect) => ({ ...suspect, code: code(suspect) }));
  return [
    el(
      "aside",
      "left",
      suspectList(suspects, (suspect) => link(suspect.file)),
      el("h2", "", "Files"),
      fileTree(leaves, { link }),
    ),
    el("main", "", files.filter((source) => !libraries.some((library) => isIn(library, source))).map(section), parts),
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
  const main = document.querySelector("main");
  const origin = main?.querySelector(".row.origin");
  if (main && origin && !location.hash) bringIntoView(main, origin);
  main?.setAttribute("tabindex", "0");
  main?.focus({ preventScroll: true });
}

showReport(JSON.parse(document.getElementById("data")?.textContent ?? "{}"));
