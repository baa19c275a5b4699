// The dependence graph around the selection: first what it depends on, and then what it affects.
// The page chooses and measures the boxes, and the server lays them out.

import { arc, arcLegend } from "./arcs.js";
import { classes, el, svg } from "./dom.js";
import { ask } from "./server.js";
import { howWords, neighbourLabel, stepAttributes, stepsFrom } from "./steps.js";
import { fittingScale, viewport } from "./viewport.js";
import { counted, fullPlace, shortPlace } from "./words.js";

/** The most boxes in a layer. */
const MAX_ROWS = 8;
/** The straight end of an arc, which its head covers. */
const HEAD_LENGTH = 9;
/** The neighbours' own neighbours are left out if the picture would be smaller than this with them. */
const READABLE_SCALE = 0.75;
/** About the height of the legend. */
const BAR_HEIGHT = 56;

/**
 * @typedef {object} Box
 * @property {Neighbour} neighbour
 * @property {number} layer from -2 to 2; the selection's is 0
 * @property {HTMLElement} element
 * @typedef {{cause: Box, effect: Box, tie: Tie, words: string}} Arrow
 */

/**
 * One side's boxes and arrows. An occurrence can be on both sides, as a call's line is for the callee.
 * @param {Surroundings} around
 * @param {Direction} direction
 * @param {Box} selection
 */
function sideOf(around, direction, selection) {
  const boxes = new Map([[0, selection]]);
  /** Only the chief of the ties to each neighbour. */
  const neighboursOf = (/** @type {number} */ near) =>
    [...Map.groupBy(stepsFrom(around, near), (step) => step.tie.far).values()].map(([chief]) => chief);
  /** @type {(step: import("./steps.js").Step, distance: number) => void} */
  const add = (step, distance) => {
    const attributes = stepAttributes(step, direction);
    const element = el(
      "a",
      { ...attributes, class: `vertex ${attributes.class}`, "data-direction": distance === 1 && direction },
      neighbourLabel(step.neighbour, selection.neighbour),
      el("div", "how", howWords(step)),
    );
    boxes.set(step.tie.far, {
      neighbour: step.neighbour,
      layer: direction === "backward" ? -distance : distance,
      element,
    });
  };
  const nearest = neighboursOf(0);
  nearest.slice(0, MAX_ROWS).forEach((step) => add(step, 1));
  const share = Math.floor(MAX_ROWS / (boxes.size - 1));
  for (const position of [...boxes.keys()].slice(1)) {
    neighboursOf(position)
      .filter(({ tie }) => !boxes.has(tie.far) && !nearest.some((own) => own.tie.far === tie.far))
      .slice(0, share)
      .forEach((step) => add(step, 2));
  }

  const drawn = new Map(around.ties.map((tie) => [`${tie.near} ${tie.far} ${tie.kind}`, tie]));
  const arrows = [...drawn.values()].flatMap((tie) => {
    const [near, far] = [boxes.get(tie.near), boxes.get(tie.far)];
    if (!near || !far || Math.abs(far.layer - near.layer) > 1) return [];
    const [cause, effect] = direction === "backward" ? [far, near] : [near, far];
    return [{ cause, effect, tie, words: `${shortPlace(far.neighbour)} ${tie.how}` }];
  });
  const unlisted = nearest.reduce((sum, step) => sum + step.neighbour.unlisted, Math.max(0, nearest.length - MAX_ROWS));
  return { boxes: [...boxes.values()].slice(1), arrows, unlisted };
}

/**
 * The arrows to draw. One against the flow is left out if its box is on the other side too, where it goes with the flow.
 * @param {Arrow[]} arrows
 * @param {Box[]} boxes
 */
function withoutRepeats(arrows, boxes) {
  const isOnBothSides = (/** @type {Box} */ { neighbour, layer }) =>
    boxes.some(
      (own) =>
        own.layer === -layer &&
        fullPlace(own.neighbour) === fullPlace(neighbour) &&
        own.neighbour.occurrence === neighbour.occurrence,
    );
  const isRepeated = (/** @type {Arrow} */ { cause, effect }) =>
    cause.layer > effect.layer && cause.layer * effect.layer === 0 && isOnBothSides(cause.layer ? cause : effect);
  return arrows.filter((arrow) => !isRepeated(arrow));
}

/**
 * Gives each box the size that its text needs.
 * @param {Box[]} boxes
 */
function measure(boxes) {
  const elements = boxes.map((box) => box.element);
  const sheet = document.body.appendChild(el("div", "canvas measured", elements));
  const sizes = elements.map((element) => element.getBoundingClientRect());
  sheet.remove();
  elements.forEach(({ style }, position) => {
    style.width = `${Math.ceil(sizes[position].width)}px`;
    style.height = `${Math.ceil(sizes[position].height)}px`;
  });
}

/**
 * @param {Box[]} boxes
 * @param {Arrow[]} allArrows
 * @param {{width: number, height: number}} room
 */
async function layOut(boxes, allArrows, room) {
  const arrows = allArrows.filter(({ cause, effect }) => boxes.includes(cause) && boxes.includes(effect));
  // Each arc is laid out with the flow, so that no box changes sides.
  const ends = (/** @type {Arrow} */ { cause, effect }) =>
    cause.layer > effect.layer ? [effect, cause] : [cause, effect];
  const layout = await ask("layout", {
    boxes: boxes.map(({ element: { style } }) => `${parseInt(style.width)}x${parseInt(style.height)}`).join(),
    arcs: arrows
      .map((arrow) =>
        ends(arrow)
          .map((box) => boxes.indexOf(box))
          .join("-"),
      )
      .join(),
    room: `${room.width}x${room.height}`,
  });
  return { boxes, arrows, layout };
}

/**
 * @param {Arrow} arrow
 * @param {Point[]} route with the flow
 */
function drawArrow({ cause, effect, tie, words }, route) {
  const points = cause.layer > effect.layer ? route.toReversed() : route;
  const [[fromX, fromY], [x, y]] = points.slice(-2);
  const angle = Math.atan2(y - fromY, x - fromX);
  const shaft = [...points.slice(0, -1), [x - HEAD_LENGTH * Math.cos(angle), y - HEAD_LENGTH * Math.sin(angle)]];
  // Each bend is rounded as far as the middle of the next stretch.
  const curves = shaft.slice(1, -1).map((bend, before) => {
    const next = shaft[before + 2];
    return `Q${bend} ${before + 3 === shaft.length ? next : bend.map((own, axis) => (own + next[axis]) / 2)}`;
  });
  const path = `M${shaft[0]}${curves.join("") || `L${shaft[1]}`}`;
  return arc(tie.kind, path, { x, y, degrees: (angle * 180) / Math.PI }, words);
}

/**
 * @param {Surroundings} before
 * @param {Surroundings} after
 * @param {Element} pane that it will fill
 */
export async function picture(before, after, pane) {
  const [neighbour] = before.neighbours;
  const element = el(
    "a",
    classes("vertex", "origin", neighbour.in_advice && "of-aspect"),
    neighbourLabel(neighbour, neighbour),
    el("div", "how", "the selection"),
  );
  const selection = { neighbour, layer: 0, element };
  const sides = [sideOf(before, "backward", selection), sideOf(after, "forward", selection)];
  const all = [selection, ...sides.flatMap((side) => side.boxes)];
  const allArrows = withoutRepeats(
    sides.flatMap((side) => side.arrows),
    all,
  );
  measure(all);

  const room = { width: pane.clientWidth, height: Math.max(1, pane.clientHeight - BAR_HEIGHT) };
  const nearest = all.filter((box) => Math.abs(box.layer) < 2);
  const whole = await layOut(all, allArrows, room);
  const { boxes, arrows, layout } =
    fittingScale(whole.layout, room) < READABLE_SCALE ? await layOut(nearest, allArrows, room) : whole;
  layout.boxes.forEach(([left, top], position) =>
    Object.assign(boxes[position].element.style, { left: `${left}px`, top: `${top}px` }),
  );
  const drawnArrows = arrows.map((arrow, position) => drawArrow(arrow, layout.arcs[position]));
  const canvas = el(
    "div",
    "canvas",
    svg("svg", { width: layout.width, height: layout.height }, drawnArrows),
    boxes.map((box) => box.element),
  );
  const unlisted = sides[0].unlisted + sides[1].unlisted;
  const note =
    unlisted > 0 &&
    el("span", "faint", `${after.truncated ? "At least " : ""}${counted(unlisted, "more neighbour")} left out`);
  const { frame, buttons } = viewport(canvas, layout);
  return el("section", "graph", el("div", "file-bar", arcLegend(), note, buttons), frame);
}
