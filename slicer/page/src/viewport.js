// A window on a drawing that is fitted to it, and that can be moved and zoomed.

import { el } from "./dom.js";

const ZOOM = { least: 0.1, most: 3, mostWhenFitted: 1.25, step: 1.25 };
/** In pixels: how far a press must move to be a drag, and how far an arrow key moves the drawing. */
const DRAG_DISTANCE = 4;
const KEY_DISTANCE = 60;

/**
 * @param {{width: number, height: number}} size of a drawing
 * @param {{width: number, height: number}} room
 */
export function fittingScale(size, room) {
  return Math.min(room.width / size.width, room.height / size.height, ZOOM.mostWhenFitted);
}

/**
 * Calls `move` with each distance that a press is dragged by. The click at the end of a drag is swallowed.
 * @param {HTMLElement} frame
 * @param {(right: number, down: number) => void} move
 */
function onDrag(frame, move) {
  /** @type {PointerEvent | undefined} */
  let last;
  let isDragging = false;
  frame.addEventListener("dragstart", (event) => event.preventDefault());
  frame.addEventListener("pointerdown", (event) => ([last, isDragging] = [event, false]));
  frame.addEventListener("pointermove", (event) => {
    if (!last || event.buttons !== 1) return;
    const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    if (!isDragging && Math.hypot(right, down) < DRAG_DISTANCE) return;
    frame.setPointerCapture(event.pointerId);
    [last, isDragging] = [event, true];
    move(right, down);
  });
  frame.addEventListener("click", (event) => isDragging && event.detail > 0 && event.preventDefault(), true);
}

/**
 * @param {HTMLElement} drawing
 * @param {{width: number, height: number}} size
 */
export function viewport(drawing, size) {
  const frame = el("div", "picture", drawing);
  let [left, top, scale, isFitted] = [0, 0, 1, true];
  const move = (/** @type {number} */ right, /** @type {number} */ down) => {
    [left, top, isFitted] = [left + right, top + down, false];
    drawing.style.transform = `translate(${left}px, ${top}px) scale(${scale})`;
  };
  const fit = () => {
    const room = frame.getBoundingClientRect();
    scale = fittingScale(size, room);
    move((room.width - scale * size.width) / 2 - left, (room.height - scale * size.height) / 2 - top);
    isFitted = true;
  };
  /** The point at `x` and `y` in the frame stays where it is. */
  const zoom = (/** @type {number} */ factor, x = frame.clientWidth / 2, y = frame.clientHeight / 2) => {
    const change = Math.min(ZOOM.most, Math.max(ZOOM.least, scale * factor)) / scale;
    scale *= change;
    move((x - left) * (1 - change), (y - top) * (1 - change));
  };

  onDrag(frame, move);
  frame.addEventListener("wheel", (event) => {
    event.preventDefault();
    const room = frame.getBoundingClientRect();
    const notches = Math.max(
      -1,
      Math.min(1, event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 100 : 3)),
    );
    zoom(ZOOM.step ** -notches, event.clientX - room.left, event.clientY - room.top);
  });
  // The keyboard's focus must not wander out of sight.
  frame.addEventListener("focusin", ({ target }) => {
    if (!(target instanceof Element && target.matches(":focus-visible"))) return;
    const [own, room] = [target.getBoundingClientRect(), frame.getBoundingClientRect()];
    const right = Math.max(0, room.left - own.left) + Math.min(0, room.right - own.right);
    const down = Math.max(0, room.top - own.top) + Math.min(0, room.bottom - own.bottom);
    if (right || down) move(right, down);
  });
  frame.addEventListener("pan", (event) => {
    if (event instanceof CustomEvent) move(-KEY_DISTANCE * event.detail.right, -KEY_DISTANCE * event.detail.down);
  });
  new ResizeObserver(() => isFitted && frame.isConnected && fit()).observe(frame);

  /** @type {(sign: string, title: string, key: string, onclick: () => void) => HTMLElement} */
  const button = (sign, title, key, onclick) =>
    el("button", { title, "aria-label": title, "data-key": key, onclick }, sign);
  const buttons = el(
    "span",
    "segments",
    button("−", "Zoom out", "-", () => zoom(1 / ZOOM.step)),
    button("Fit", "Fit to the window", "0", fit),
    button("+", "Zoom in", "+", () => zoom(ZOOM.step)),
  );
  return { frame, buttons };
}
