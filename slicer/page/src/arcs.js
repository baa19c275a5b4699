// The arc kinds of the dynamic graph. Each differs in its line or its head as well as in colour.

import { el, svg } from "./dom.js";

/** @type {Record<ArcKind, {words: string, head: string}>} in the order in which they are listed */
const ARC_KINDS = {
  "data-loop-independent": { words: "data", head: "l-9 -4v8z" },
  "data-loop-carried": { words: "data, from an earlier turn of a loop", head: "l-7 -4v8zm-7 0l-7 -4v8z" },
  weaving: { words: "weaving", head: "l-6 -4l-6 4l6 4z" },
  "control-true": { words: "control: true, or a call", head: "l-9 -4v8z" },
  "control-false": { words: "control: false", head: "l-9 -4v8z" },
  potential: { words: "potential: it skipped a write or a throw", head: "m0 -4h-7v8h7z" },
};

/** @param {ArcKind} kind */
export function arcRank(kind) {
  return Object.keys(ARC_KINDS).indexOf(kind);
}

/**
 * @param {ArcKind} kind
 * @param {string} path
 * @param {{x: number, y: number, degrees?: number}} tip where it ends, and how far it is turned from pointing right
 * @param {string} [title]
 */
export function arc(kind, path, { x, y, degrees = 0 }, title) {
  const head = svg("path", {
    class: "head",
    d: `M${x} ${y}${ARC_KINDS[kind].head}`,
    transform: `rotate(${degrees} ${x} ${y})`,
  });
  return svg(
    "g",
    `arc ${kind}`,
    svg("title", "", title ?? ARC_KINDS[kind].words),
    svg("path", { class: "shaft", d: path }),
    head,
  );
}

/** @param {ArcKind} kind */
export function arcSample(kind) {
  return svg("svg", { class: "sample", viewBox: "0 0 32 12" }, arc(kind, "M1 6H23", { x: 31, y: 6 }));
}

export function arcLegend() {
  const kinds = /** @type {ArcKind[]} */ (Object.keys(ARC_KINDS));
  return el(
    "ul",
    { class: "legend", "aria-label": "Legend" },
    kinds.map((kind) => el("li", "", arcSample(kind), ARC_KINDS[kind].words)),
  );
}
