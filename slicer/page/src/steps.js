// The selected line, and the lists of what it depends on and affects. Each entry is a link to the next step.

import { arcRank, arcSample } from "./arcs.js";
import { classes, el, firstFew } from "./dom.js";
import { chosenExpressions } from "./listing.js";
import { sliceFromLine } from "./source.js";
import { extendTrail, wasVisited } from "./trail.js";
import { stepLink } from "./view.js";
import { baseName, counted, fullPlace, grouped, shortPlace, valueWords, withCode } from "./words.js";

/** @typedef {{neighbour: Neighbour, tie: Tie}} Step */

/**
 * The steps from the neighbour at `near`: first values, then references and indexes, then the other kinds of arc.
 * @param {Surroundings} around
 * @param {number} near
 * @returns {Step[]}
 */
export function stepsFrom(around, near) {
  const rank = (/** @type {Tie} */ { kind, address }) => (kind.startsWith("data") ? Number(address) : arcRank(kind));
  return around.ties
    .filter((tie) => tie.near === near)
    .sort((one, other) => rank(one) - rank(other))
    .map((tie) => ({ neighbour: around.neighbours[tie.far], tie }));
}

/**
 * What makes an element a link that takes the step.
 * @param {Step} step
 * @param {Direction} direction
 */
export function stepAttributes({ neighbour, tie }, direction) {
  return {
    class: classes("step", neighbour.in_advice && "of-aspect", wasVisited(neighbour, tie) && "visited"),
    href: stepLink(neighbour, tie, direction),
    "data-direction": direction,
    onclick: () => extendTrail(),
  };
}

/** @param {Step} step */
export function howWords({ neighbour, tie }) {
  return [
    el("span", "", withCode(tie.how), tie.library !== null && `, through ${tie.library}`),
    wasVisited(neighbour, tie) && el("span", "tag", "visited"),
  ];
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
  const steps = stepsFrom(around, 0);
  const entry = (/** @type {Step} */ step) => {
    const { neighbour, tie } = step;
    return el(
      "a",
      stepAttributes(step, direction),
      neighbourLabel(neighbour, around.neighbours[0]),
      el("div", "how", arcSample(tie.kind), howWords(step)),
      neighbour.unlisted > 0 &&
        steps.findLast((own) => own.neighbour === neighbour) === step &&
        el(
          "div",
          "faint",
          `and ${around.truncated ? "at least " : ""}${counted(neighbour.unlisted, "more occurrence")} of this line`,
        ),
    );
  };
  return [
    steps.length === 0 && el("p", "faint", direction === "backward" ? "No other line." : "No later line."),
    firstFew(steps, 12, entry),
    around.truncated && el("p", "faint", "There are too many to find them all. The slice has the rest."),
  ];
}

/**
 * @param {Slice} slice
 * @param {Origin} origin
 * @param {Source} source
 * @param {string | undefined} thread
 */
export function selectionCard(slice, origin, source, thread) {
  const ran = source.executed[origin.line];
  const chosen = origin.variable ? chosenExpressions(ran, origin.variable, []) : slice.values?.length ? [] : [null];
  const chip = (/** @type {string | null} */ name) =>
    el(
      "button",
      {
        class: "chip",
        "aria-current": chosen.some((own) => own === name) && "true",
        onclick: () => sliceFromLine(slice, origin, name),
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
    Boolean(slice.values?.length) && el("p", "followed", "Following ", withCode(valueWords(slice))),
    el("div", "chips", [null, ...(ran?.expressions ?? [])].map(chip)),
  ];
}
