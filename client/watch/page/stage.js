// The picture of the mission: the map in 2D or 3D, what is drawn over it, and the controls that choose among them.

import {Camera} from "./camera.js";
import {blank, button, element, find, input, write} from "./dom.js";
import {isQuiet} from "./mission.js";
import {Overlay} from "./overlay.js";
import {ALARM, GAINS, HEAT, HEAT_STOPS, INK, css} from "./palette.js";
import {Plan} from "./plan.js";
import {Relief} from "./relief.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./map.js").CellMap} CellMap */

/** Of the map's height: low enough to take off a ceiling, and the lintels over doors. */
const USUAL_CUT = 0.6;
const PICK_PIXELS = 16;
const MOST_LABELS = 24;

/**
 * @param {string} id
 * @param {boolean} shown
 */
function offerLayer(id, shown) {
  /** @type {HTMLElement} */ (input(id).parentElement).hidden = !shown;
}

export class Stage {
  /**
   * @param {import("./mission.js").Mission} mission
   * @param {() => void} redraw
   */
  constructor(mission, redraw) {
    this.mission = mission;
    this.redraw = redraw;
    this.camera = new Camera();
    this.canvas = find("#drawing", HTMLCanvasElement);
    this.reliefCanvas = find("#relief", HTMLCanvasElement);
    /** @type {?Relief | undefined} undefined until it is first wanted, and null if there is no WebGL */
    this.relief = undefined;
    /** @type {?Plan} */
    this.plan = null;
    /** @type {?Overlay} */
    this.overlay = null;
    /** @type {?number} the height cut, in cells, once it has been set by hand */
    this.cut = null;
    /** @type {?number[]} a keep-out zone that is being drawn */
    this.draft = null;
    this.bindControls();
  }

  bindControls() {
    for (const [id, stops] of Object.entries({"gain-key": GAINS, "heat-key": HEAT})) {
      find(`#${id} i`, HTMLElement).style.background = `linear-gradient(90deg, ${stops.map((stop) => css(stop))})`;
    }
    write(element("heat-key").children[0], `${HEAT_STOPS[0]}`);
    write(element("heat-key").children[2], `${HEAT_STOPS[HEAT_STOPS.length - 1]} °C`);
    button("flat").onclick = () => this.look(false);
    button("solid").onclick = () => this.look(true);
    button("fit").onclick = () => this.look(this.camera.solid);
    element("layers").onchange = this.redraw;
    input("cut").oninput = () => {
      this.cut = input("cut").valueAsNumber;
      this.redraw();
    };
    this.reliefCanvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    this.reliefCanvas.addEventListener("webglcontextrestored", () => {
      this.relief = undefined;
      this.look(this.camera.solid);
    });
    new ResizeObserver(this.redraw).observe(this.canvas);
  }

  /** @param {boolean} solid */
  look(solid) {
    if (solid && this.relief === undefined) this.relief = Relief.open(this.reliefCanvas);
    this.camera.reset(solid && !!this.relief);
    button("flat").setAttribute("aria-pressed", `${!this.camera.solid}`);
    button("solid").setAttribute("aria-pressed", `${this.camera.solid}`);
    if (this.relief === null) Object.assign(button("solid"), {disabled: true, title: "3D needs WebGL 2"});
    this.redraw();
  }

  /**
   * The view is kept when the same grid comes again, as it does after a lost link.
   * @param {CellMap} map
   */
  adopt(map) {
    if (JSON.stringify(this.plan?.map.grid) !== JSON.stringify(map.grid)) {
      this.cut = null;
      this.look(!map.grid.planar);
    }
    this.plan = new Plan(map);
    return this.plan;
  }

  /**
   * @param {CellMap} map
   * @returns {import("./plan.js").Style}
   */
  style(map) {
    const {low: [, , floor], high: [, , top]} = map.extent();
    const cut = Math.min(Math.max(this.cut ?? Math.ceil(floor + USUAL_CUT * (top - floor)), floor + 1), top);
    Object.assign(input("cut"), {min: floor + 1, max: top, value: cut});
    write(element("cut-height"), `${map.toWorld([0, 0, cut])[2].toFixed(1)} m`);
    return {cut, floor, heat: input("heat").checked};
  }

  /** @param {CellMap} map */
  offerControls(map) {
    const {status, candidates} = this.mission;
    for (const id of ["flat", "solid", "cut-control"]) element(id).hidden = map.grid.planar;
    offerLayer("closures", !!status?.closures.length);
    offerLayer("heat", map.hasHeat);
    element("heat-key").hidden = !map.hasHeat || !input("heat").checked;
    element("gain-key").hidden = !candidates.length;
    const best = Math.max(0, ...candidates.map(({gain}) => gain));
    write(element("gain-key").children[2], `${Number(best.toPrecision(3))}`);
  }

  /**
   * @param {Overlay} overlay
   * @param {import("./types.js").Status} status
   */
  annotate(overlay, status) {
    const {mission} = this;
    const placed = status.robots.filter(({pose}) => pose.length);
    const active = placed.filter(({state}) => state !== "lost" && state !== "left");
    const selected = placed.find(({name}) => name === mission.selection) || null;
    overlay.areas(status);
    if (this.draft) overlay.area(this.draft, ALARM);
    if (input("trails").checked) overlay.trails(mission.past(), placed, selected);
    if (input("closures").checked) overlay.closures(status.closures);
    if (input("views").checked) for (const robot of active) overlay.views(robot);
    if (selected) overlay.choices(selected, mission.candidates);
    if (input("paths").checked && !mission.finished()) for (const robot of active) overlay.path(robot);
    if (input("heat").checked) status.hotSpots.forEach((spot, i) => overlay.hotSpot(spot, i < MOST_LABELS));
    for (const robot of placed) overlay.robot(robot);
    const quiet = mission.finished() ? [] : placed.filter(isQuiet).slice(0, MOST_LABELS);
    for (const robot of quiet) overlay.callOut(robot, robot.name, ALARM);
    if (selected && !quiet.includes(selected)) overlay.callOut(selected, selected.name, INK);
    overlay.scaleBar();
  }

  draw() {
    const {camera, mission: {map, status}} = this;
    const pen = blank(this.canvas);
    this.overlay = null;
    element("view").hidden = element("layers").hidden = this.reliefCanvas.hidden = !map;
    if (!map || !status) return;
    const plan = this.plan?.map === map ? this.plan : this.adopt(map);
    const style = this.style(map);
    this.offerControls(map);
    this.reliefCanvas.hidden = !camera.solid;
    camera.size = [this.canvas.clientWidth, this.canvas.clientHeight];
    if (camera.following) camera.fit(map.extent());
    const unfinished = camera.solid && !!this.relief?.draw(map, camera, style);
    if (!camera.solid) plan.draw(pen, camera, style);
    this.canvas.setAttribute("aria-busy", `${unfinished}`);
    if (unfinished) this.redraw();
    this.overlay = new Overlay(pen, map, camera);
    this.annotate(this.overlay, status);
  }

  /**
   * @param {Point} pixel
   * @returns {string} the name of the robot there, or ""
   */
  pick([x, y]) {
    let nearest = {name: "", distance: PICK_PIXELS};
    for (const {name, pose} of this.mission.status?.robots || []) {
      const at = pose.length && this.overlay?.pixel(pose[0]);
      const distance = at ? Math.hypot(at[0] - x, at[1] - y) : Infinity;
      if (distance < nearest.distance) nearest = {name, distance};
    }
    return nearest.name;
  }

  /**
   * Drafts the zone between the points of the floor that two pixels show.
   * @param {Point[]} pixels
   */
  sketch(pixels) {
    const {map} = this.mission;
    this.draft = map && pixels.flatMap((pixel) => map.toWorld(this.camera.unproject(pixel, map.extent().low[2])));
  }
}
