// The selected line, and the lists of what it depends on and affects. Each entry is a link to the next step.

import { arcRank, arcSample } from "./arcs.js";
import { classes, el, firstFew } from "./dom.js";
import { linkTo, stepLink } from "./view.js";
import { baseName, counted, fullPlace, grouped, shortPlace, withCode } from "./words.js";

/** @typedef {{neighbour: Neighbour, position: number, ties: Tie[]}} Step */

/**
 * The neighbours that are tied to the one at `near`, in the order in which they were found.
 * @param {Surroundings} around
 * @param {number} near
 * @returns {Step[]}
 */
export function stepsFrom(around, near) {
  const ties = Map.groupBy(
    around.ties.filter((tie) => tie.near === near),
    (tie) => tie.far,
  );
  return [...ties].map(([position, own]) => ({
    neighbour: around.neighbours[position],
    position,
    ties: own.sort((one, other) => arcRank(one.kind) - arcRank(other.kind)),
  }));
}

/**
 * Where and when it ran, and its code.
 * @param {Neighbour} neighbour
 * @param {Neighbour} selection
 */
export function neighbourLabel(neighbour, selection) {
  const when = [
    neighbour.occurrences > 1 && `${grouped(neighbour.occurrence)} of ${grouped(neighbour.occurrences)}`,
    neighbour.thread !== selection.thread && `on ${neighbour.thread}`,
  ];
  return [
    el(
      "div",
      "where",
      el(
        "span",
        { class: "place", title: fullPlace(neighbour) },
        el("span", "label", baseName(neighbour.file)),
        `:${neighbour.line}`,
      ),
      el("span", "when", when.filter(Boolean).join(", ")),
    ),
    el("code", { title: neighbour.code }, neighbour.code ?? `in ${neighbour.member.split(".").slice(-2).join(".")}`),
  ];
}

/**
 * @param {Surroundings} around
 * @param {Direction} direction
 */
export function stepList(around, direction) {
  const steps = stepsFrom(around, 0).sort((one, other) => arcRank(one.ties[0].kind) - arcRank(other.ties[0].kind));
  const entry = (/** @type {Step} */ { neighbour, ties }) =>
    el(
      "a",
      {
        class: classes("step", neighbour.in_advice && "of-aspect"),
        href: stepLink(neighbour, direction),
        "data-direction": direction,
      },
      neighbourLabel(neighbour, around.neighbours[0]),
      ties.map((tie) =>
        el(
          "div",
          "how",
          arcSample(tie.kind),
          el("span", "", withCode(tie.how), tie.library !== null && `, through ${tie.library}`),
        ),
      ),
      neighbour.unlisted > 0 &&
        el(
          "div",
          "faint",
          `and ${around.truncated ? "at least " : ""}${counted(neighbour.unlisted, "more occurrence")} of this line`,
        ),
    );
  return [
    steps.length === 0 && el("p", "faint", direction === "backward" ? "No other line." : "No later line."),
    firstFew(steps, 12, entry),
    around.truncated && el("p", "faint", "There are too many to find them all. The slice has the rest."),
  ];
}

/**
 * @param {Omit<Origin, "reason">} origin
 * @param {Source} source
 * @param {string | undefined} thread
 */
export function selectionCard(origin, source, thread) {
  const ran = source.executed[origin.line];
  const chip = (/** @type {string | null} */ name) =>
    el(
      "a",
      {
        class: "chip",
        "aria-current": name === (origin.variable?.split(".").at(-1) ?? null) && "true",
        href: linkTo({ at: fullPlace(origin), test: null, occurrence: origin.occurrence ?? "all", var: name }),
      },
      name === null ? "whole line" : el("code", "", name),
    );
  return [
    el(
      "code",
      "selected",
      source.text[origin.line]
        ?.map((piece) => piece[1])
        .join("")
        .trim() ?? shortPlace(origin),
    ),
    el("p", "faint", `in ${ran?.member}`, thread && `, on thread ${thread}`),
    el("div", "chips", [null, ...(ran?.variables ?? [])].map(chip)),
  ];
}
