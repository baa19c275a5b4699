// The lines most likely to be at fault, as a list of links.

import { el, firstFew } from "./dom.js";
import { fullPlace, shortPlace } from "./words.js";

/**
 * @param {Suspect[]} suspects
 * @param {(suspect: Suspect) => string} link
 */
export function suspectList(suspects, link) {
  const entry = (/** @type {Suspect} */ suspect) =>
    el(
      "a",
      { class: "suspect", href: link(suspect), title: `${fullPlace(suspect)}: ${suspect.reasons.join("; ")}` },
      el("span", "label", `${suspects.indexOf(suspect) + 1}. ${shortPlace(suspect)}`),
      suspect.code && el("code", "", suspect.code),
      suspect.values.length > 0 && el("span", "values", suspect.values.at(-1)?.text),
      el("span", "faint", suspect.reasons[0]),
    );
  return (
    suspects.length > 0 && [
      el("h2", "", "Suspects"),
      el("nav", { class: "starts", "aria-label": "Suspects" }, firstFew(suspects, 3, entry)),
    ]
  );
}
