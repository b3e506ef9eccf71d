// Pointer, wheel and keys on the stage.

/** @typedef {import("./types.js").Point} Point */

/**
 * @typedef {object} Listener
 * @property {() => boolean} zoning whether a drag draws a keep-out zone
 * @property {(box: number[]) => void} zoned
 * @property {(name: string) => void} picked
 */

const CLICK_PIXELS = 4;
const KEY_PIXELS = 40;

/** @type {Record<string, number[] | undefined>} */
const ARROWS = {ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]};
/** @type {Record<string, number | undefined>} */
const ZOOMS = {"+": 1.25, "=": 1.25, "-": 0.8};

/** @param {MouseEvent} event */
const pixelOf = (event) => [event.offsetX, event.offsetY];

/**
 * @param {Point} a
 * @param {Point} b
 */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/**
 * @param {import("./stage.js").Stage} stage
 * @param {Listener} listener
 */
function bindPointers(stage, listener) {
  const {canvas, camera} = stage;
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let start = [0, 0];
  let dragged = false;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    start = pixelOf(event);
    dragged = pointers.set(event.pointerId, start).size > 1;
  };
  canvas.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), pixelOf(event)];
    if (!from || (!dragged && distance(start, to) < CLICK_PIXELS)) return;
    const other = [...pointers.values()].find((pixel) => pixel !== from);
    if (other) camera.zoom(distance(to, other) / Math.max(distance(from, other), 1), other);
    else if (listener.zoning()) stage.sketch([start, to]);
    else if (camera.solid && event.buttons === 1 && !event.shiftKey) camera.orbit(to[0] - from[0], to[1] - from[1]);
    else camera.pan(to[0] - from[0], to[1] - from[1]);
    pointers.set(event.pointerId, to);
    dragged = true;
    stage.redraw();
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    const completed = pointers.delete(event.pointerId) && event.type === "pointerup";
    const {draft} = stage;
    if (completed && draft && listener.zoning()) listener.zoned([0, 1, 3, 4].map((i) => draft[i]));
    else if (completed && !dragged) listener.picked(stage.pick(start));
    stage.draft = null;
    stage.redraw();
  };
}

/**
 * @param {import("./stage.js").Stage} stage
 * @param {Listener} listener
 */
export function bindGestures(stage, listener) {
  const {canvas, camera} = stage;
  bindPointers(stage, listener);
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    camera.zoom(Math.exp(-event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 600 : 20)), pixelOf(event));
    stage.redraw();
  }, {passive: false});
  canvas.onkeydown = (event) => {
    const [arrow, zoom] = [ARROWS[event.key], ZOOMS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || (!arrow && !zoom)) return;
    event.preventDefault();
    if (zoom) camera.zoom(zoom, camera.size.map((size) => size / 2));
    if (arrow) camera[camera.solid && !event.shiftKey ? "orbit" : "pan"](KEY_PIXELS * arrow[0], KEY_PIXELS * arrow[1]);
    stage.redraw();
  };
}
