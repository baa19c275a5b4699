// The dependence graph around the selection: what it depends on to the left, and what it affects to the right.

import { arc, arcLegend } from "./arcs.js";
import { classes, el, svg } from "./dom.js";
import { neighbourLabel, stepsFrom } from "./steps.js";
import { stepLink } from "./view.js";
import { counted, fullPlace, shortPlace, withCode } from "./words.js";

const BOX = { minWidth: 168, maxWidth: 300, height: 84, rowGap: 14, columnGap: 60, margin: 20 };
/** The most boxes in a column, so that the picture needs little scrolling. */
const MAX_ROWS = 8;
/** The straight end of an arc, which its head covers. */
const HEAD_LENGTH = 9;

/**
 * @typedef {object} Box
 * @property {Neighbour} neighbour
 * @property {Direction} direction
 * @property {number} column from -2 to 2; the selection's is 0
 * @property {Tie} [tie] the chief of its ties towards the selection
 * @property {Box} [parent] the other end of that
 * @property {number} y
 * @typedef {{cause: Box, effect: Box, tie: Tie, words: string}} Arrow
 */

/**
 * One side's boxes and arrows. An occurrence can be on both sides, as a call's line is for the callee.
 * @param {Surroundings} around
 * @param {Direction} direction
 * @param {Box} selection
 */
function sideOf(around, direction, selection) {
  const [boxes, nearest] = [new Map([[0, selection]]), stepsFrom(around, 0)];
  /** @type {(step: import("./steps.js").Step, parent: Box) => void} */
  const add = ({ neighbour, position, ties }, parent) => {
    const column = parent.column + (direction === "backward" ? -1 : 1);
    if (!boxes.has(position)) boxes.set(position, { neighbour, direction, column, tie: ties[0], parent, y: 0 });
  };
  nearest.slice(0, MAX_ROWS).forEach((step) => add(step, selection));
  const share = Math.floor(MAX_ROWS / (boxes.size - 1));
  for (const [position, box] of [...boxes].slice(1)) {
    const further = stepsFrom(around, position).filter(
      (step) => !nearest.some((own) => own.position === step.position),
    );
    further
      .filter((step) => !boxes.has(step.position))
      .slice(0, share)
      .forEach((step) => add(step, box));
  }

  const drawn = new Map(around.ties.map((tie) => [`${tie.near} ${tie.far} ${tie.kind}`, tie]));
  const arrows = [...drawn.values()].flatMap((tie) => {
    const [near, far] = [boxes.get(tie.near), boxes.get(tie.far)];
    if (!near || !far || Math.abs(far.column - near.column) > 1) return [];
    const [cause, effect] = direction === "backward" ? [far, near] : [near, far];
    return [{ cause, effect, tie, words: `${shortPlace(far.neighbour)} ${tie.how}` }];
  });
  const unlisted = nearest.reduce((sum, step) => sum + step.neighbour.unlisted, Math.max(0, nearest.length - MAX_ROWS));
  return { boxes: [...boxes.values()].slice(1), arrows, unlisted };
}

/**
 * Gives each box of the nearest columns a band as high as its own neighbours need, and returns the whole height.
 * @param {Box[]} boxes the selection first
 */
function stack(boxes) {
  const rowHeight = BOX.height + BOX.rowGap;
  const children = Map.groupBy(boxes, (box) => box.parent);
  const rowsOf = (/** @type {Box} */ box) => Math.max(1, children.get(box)?.length ?? 0);
  const sides = [-1, 1].map((column) => boxes.filter((box) => box.column === column));
  const rows = sides.map((side) => side.reduce((sum, box) => sum + rowsOf(box), 0));
  const allRows = Math.max(1, ...rows);
  sides.forEach((side, position) => {
    let row = (allRows - rows[position]) / 2;
    for (const box of side) {
      box.y = BOX.margin + rowHeight * (row + (rowsOf(box) - 1) / 2);
      children.get(box)?.forEach((child, below) => (child.y = BOX.margin + rowHeight * (row + below)));
      row += rowsOf(box);
    }
  });
  boxes[0].y = BOX.margin + (rowHeight * (allRows - 1)) / 2;
  return 2 * BOX.margin + allRows * rowHeight - BOX.rowGap;
}

/**
 * @param {Arrow[]} arrows
 * @param {(box: Box) => number} leftOf
 * @param {number} width of a box
 */
function drawArrows(arrows, leftOf, width) {
  // An arrow within a column leaves and arrives on the side away from the selection.
  /** @type {(arrow: Arrow, box: Box) => boolean} */
  const isOnRight = ({ cause, effect }, box) =>
    cause.column === effect.column ? box.column > 0 : box.column < Math.max(cause.column, effect.column);
  /** @type {(arrow: Arrow, box: Box) => {x: number, y: number, outwards: number}} */
  const port = (arrow, box) => {
    const otherEnd = (/** @type {Arrow} */ own) => (own.cause === box ? own.effect : own.cause);
    const isRight = isOnRight(arrow, box);
    const sharing = arrows.filter(
      (own) => (own.cause === box || own.effect === box) && isOnRight(own, box) === isRight,
    );
    const share =
      (sharing.sort((one, other) => otherEnd(one).y - otherEnd(other).y).indexOf(arrow) + 1) / (sharing.length + 1);
    return { x: leftOf(box) + (isRight ? width : 0), y: box.y + BOX.height * share, outwards: isRight ? 1 : -1 };
  };
  return arrows.map((arrow) => {
    const [from, to] = [port(arrow, arrow.cause), port(arrow, arrow.effect)];
    const [bend, end] = [(BOX.columnGap - HEAD_LENGTH) / 2, to.x + to.outwards * HEAD_LENGTH];
    const path = `M${from.x} ${from.y}C${from.x + from.outwards * bend} ${from.y} ${end + to.outwards * bend} ${to.y} ${end} ${to.y}`;
    return arc(arrow.tie.kind, path, { ...to, pointsLeft: to.outwards > 0 }, arrow.words);
  });
}

/**
 * @param {Surroundings} before
 * @param {Surroundings} after
 * @param {number} room the width that it should fit in
 */
export function picture(before, after, room) {
  /** @type {Box} */
  const selection = { neighbour: before.neighbours[0], direction: "backward", column: 0, y: 0 };
  const sides = [sideOf(before, "backward", selection), sideOf(after, "forward", selection)];
  const boxes = [selection, ...sides.flatMap((side) => side.boxes)];
  // An arrow against the flow is left out if its box is on the other side too, where it is drawn with the flow.
  const isOnBothSides = (/** @type {Box} */ { neighbour, column }) =>
    boxes.some(
      (own) =>
        own.column === -column &&
        fullPlace(own.neighbour) === fullPlace(neighbour) &&
        own.neighbour.occurrence === neighbour.occurrence,
    );
  const isRepeated = (/** @type {Arrow} */ { cause, effect }) =>
    cause.column > effect.column &&
    [cause, effect].includes(selection) &&
    isOnBothSides(cause === selection ? effect : cause);
  const arrows = sides.flatMap((side) => side.arrows).filter((arrow) => !isRepeated(arrow));
  const height = stack(boxes);
  const first = Math.min(...boxes.map((box) => box.column));
  const columns = Math.max(...boxes.map((box) => box.column)) - first + 1;
  const margin = arrows.some((arrow) => arrow.cause.column === arrow.effect.column) ? 2 * BOX.margin : BOX.margin;
  const spare = room - 2 * margin - (columns - 1) * BOX.columnGap;
  const width = Math.max(BOX.minWidth, Math.min(BOX.maxWidth, Math.floor(spare / columns)));
  const leftOf = (/** @type {Box} */ box) => margin + (box.column - first) * (width + BOX.columnGap);

  const draw = (/** @type {Box} */ box) => {
    const { neighbour, direction, tie } = box;
    const attributes = {
      class: classes("vertex", tie ? "step" : "origin", neighbour.in_advice && "of-aspect"),
      href: tie && stepLink(neighbour, direction),
      "data-direction": Math.abs(box.column) === 1 && direction,
    };
    const element = el(
      "a",
      attributes,
      neighbourLabel(neighbour, selection.neighbour),
      el("div", "how", el("span", "", withCode(tie?.how ?? "the selection"))),
    );
    Object.assign(element.style, {
      left: `${leftOf(box)}px`,
      top: `${box.y}px`,
      width: `${width}px`,
      height: `${BOX.height}px`,
    });
    return element;
  };
  const allWidth = 2 * margin + columns * (width + BOX.columnGap) - BOX.columnGap;
  const canvas = el(
    "div",
    "canvas",
    svg("svg", { width: allWidth, height }, drawArrows(arrows, leftOf, width)),
    boxes.map(draw),
  );
  const unlisted = sides[0].unlisted + sides[1].unlisted;
  const note =
    unlisted > 0 &&
    el("span", "faint", `${after.truncated ? "At least " : ""}${counted(unlisted, "more neighbour")} left out`);
  return [el("div", "file-bar", arcLegend(), note), el("div", "picture", canvas)];
}
