// The bar that says what is sliced, and changes it: direction, occurrence and dependences.

import { el } from "./dom.js";
import { currentDirection, currentView, goTo, linkTo, sourceLink } from "./view.js";
import { DEPS_WORDS, counted, fullPlace, grouped, shortPlace, sliceSummary, valueWords, withCode } from "./words.js";

/** @param {Origin} origin */
function occurrenceChooser(origin) {
  const { occurrence, occurrences } = origin;
  if (occurrences === 1) return el("span", "faint", "its only occurrence");
  const choosing = (/** @type {number | string} */ which) => ({ at: fullPlace(origin), test: null, occurrence: which });
  /** @type {(sign: string, title: string, which: number, key?: string) => HTMLElement} */
  const jump = (sign, title, which, key) => {
    const isOpen = which >= 1 && which <= occurrences && which !== occurrence;
    return el("a", { href: isOpen && linkTo(choosing(which)), title, "aria-label": title, "data-key": key }, sign);
  };
  const number = el("input", {
    type: "number",
    min: 1,
    max: occurrences,
    value: occurrence,
    required: true,
    "aria-label": "Occurrence",
    onchange: () => number.reportValidity() && goTo(choosing(number.valueAsNumber)),
  });
  number.style.width = `${String(occurrences).length + 3}ch`;
  return el(
    "span",
    "group",
    "occurrence",
    el(
      "span",
      "segments",
      jump("«", "First occurrence", 1),
      jump("‹", "Previous occurrence", (occurrence ?? 0) - 1, "["),
      number,
      jump("›", "Next occurrence", (occurrence ?? occurrences) + 1, "]"),
      jump("»", "Last occurrence", occurrences),
    ),
    `of ${grouped(occurrences)}`,
    el(
      "a",
      {
        class: "chip",
        href: linkTo(choosing(occurrence === null ? "last" : "all")),
        "aria-current": occurrence === null && "true",
      },
      "all",
    ),
  );
}

function depsChooser() {
  const chosen = currentView().get("deps") ?? "all";
  const select = el(
    "select",
    { "aria-label": "Dependences", onchange: () => goTo({ deps: select.value === "all" ? null : select.value }) },
    Object.entries(DEPS_WORDS).map(([value, words]) => el("option", { value, selected: value === chosen }, words)),
  );
  return el("label", "group", "follow", select);
}

function libraryChooser() {
  const isOpen = currentView().get("libraries") === "open";
  const attributes = {
    class: "chip",
    href: linkTo({ libraries: isOpen ? null : "open" }),
    "aria-current": isOpen && "true",
  };
  return el("a", attributes, "step into libraries");
}

/** @param {Slice | undefined} slice */
export function criterionBar(slice) {
  const direction = (/** @type {Direction} */ own, /** @type {string} */ words) => {
    const isCurrent = own === currentDirection();
    return el(
      "a",
      { href: linkTo({ direction: own }), "aria-current": isCurrent && "true", "data-key": !isCurrent && "d" },
      words,
    );
  };
  const [origin, others] = [slice?.criteria.at(-1), (slice?.criteria.length ?? 1) - 1];
  const what = slice && valueWords(slice);
  return [
    el("span", "segments", direction("backward", "Backward"), direction("forward", "Forward")),
    origin &&
      el(
        "span",
        "criterion",
        "from ",
        what && [withCode(what), " at "],
        el("a", { href: sourceLink(origin), title: fullPlace(origin) }, shortPlace(origin)),
        others > 0 && ` and ${counted(others, "other line")}`,
        origin.reason !== null && el("span", "faint", `, ${origin.reason}`),
      ),
    origin && others === 0 && occurrenceChooser(origin),
    depsChooser(),
    Boolean(slice?.libraries.length) && libraryChooser(),
    slice && el("span", "summary", sliceSummary(slice)),
  ];
}
