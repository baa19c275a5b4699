// The criteria that the run itself suggests: failed tests, the uncaught exception and the last output.

import { classes, el, firstFew } from "./dom.js";
import { criterionOf, currentView, linkTo, slicingFrom } from "./view.js";
import { fullPlace, shortPlace } from "./words.js";

/** @param {Start} start */
export function criterionOfStart({ test, run, runs, place, occurrence }) {
  if (test) return { test: runs === 1 ? test : `${test}@${run}` };
  return place && occurrence ? { at: fullPlace(place), occurrence } : {};
}

/** @param {Start[]} starts the first is where an empty criterion starts */
export function startList(starts) {
  const current = criterionOf(currentView());
  const entry = (/** @type {Start} */ start) => {
    const [criterion, exception] = [criterionOfStart(start), start.exception?.split(/[.$]/).at(-1)];
    const named = Object.entries(criterion);
    const isNamed = named.length > 0 && named.every(([name, value]) => current.get(name) === String(value));
    // A test's name alone means the first of its runs that failed.
    const isFirstOfName = start === starts.find((own) => own.test === current.get("test"));
    const isCurrent = current.has("at") || current.has("test") ? isNamed || isFirstOfName : start === starts[0];
    const title = { test: start.test?.split(".").at(-1), uncaught: `Uncaught ${exception}`, output: "The last output" }[
      start.kind
    ];
    const which = (start.runs ?? 1) > 1 && `run ${start.run} of ${start.runs}`;
    return el(
      "a",
      {
        class: classes("start", start.kind !== "output" && "failure"),
        href: linkTo(slicingFrom({ ...criterion, direction: null })),
        title: start.test ?? start.exception,
        "aria-current": isCurrent && "true",
      },
      el(
        "span",
        "label",
        title?.split(/(?=#)/).flatMap((part) => [el("wbr", ""), part]),
      ),
      el(
        "span",
        "faint",
        [which, start.place && shortPlace(start.place), start.kind === "test" && exception].filter(Boolean).join(" · "),
      ),
    );
  };
  return (
    starts.length > 0 && [
      el("h2", "", "Start from"),
      el("nav", { class: "starts", "aria-label": "Starting points" }, firstFew(starts, 5, entry)),
    ]
  );
}
