// The criteria that the run itself suggests: failed tests, the uncaught exception and the last output.

import { classes, el, firstFew } from "./dom.js";
import { criterionOf, currentView, linkTo, slicingFrom } from "./view.js";
import { fullPlace, shortPlace } from "./words.js";

/** @param {Start} start */
function criterionOfStart({ test, place, occurrence }) {
  return test ? { test } : place && occurrence ? { at: fullPlace(place), occurrence } : {};
}

/** @param {Start[]} starts the first is where an empty criterion starts */
export function startList(starts) {
  const current = criterionOf(currentView());
  const entry = (/** @type {Start} */ start) => {
    const [criterion, exception] = [criterionOfStart(start), start.exception?.split(/[.$]/).at(-1)];
    const named = Object.entries(criterion);
    const isCurrent =
      current.has("at") || current.has("test")
        ? named.length > 0 && named.every(([name, value]) => current.get(name) === String(value))
        : start === starts[0];
    const title = { test: start.test?.split(".").at(-1), uncaught: `Uncaught ${exception}`, output: "The last output" }[
      start.kind
    ];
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
        [start.place && shortPlace(start.place), start.kind === "test" && exception].filter(Boolean).join(" · "),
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
