// All that is drawn over the map, in 2D and 3D alike. Walls never hide it: an operator must see every robot.

import {
  ALARM, CLOSURE, GAINS, INK, PRIORITY, TRAIL, WHITE, ZERO_CELSIUS, css, heatColour, ramp, robotColour,
} from "./palette.js";

/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./types.js").Robot} Robot */
/** @typedef {import("./palette.js").Colour} Colour */

const FONT = "500 11px Inter, system-ui, sans-serif";
const MOST_TRAIL_POINTS = 12000;
const FRESH_TRAIL_POINTS = 16;
const MOST_VIEW_PIXELS = 46;
/** A trail breaks where more epochs than this went unseen, since a straight line might cross a wall. */
const MOST_TRAIL_GAP = 4;

export class Overlay {
  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {import("./map.js").CellMap} map
   * @param {import("./camera.js").Camera} camera
   */
  constructor(pen, map, camera) {
    this.pen = pen;
    this.map = map;
    this.camera = camera;
    this.pixelsPerMetre = camera.scale / map.grid.resolution;
    this.radius = Math.min(Math.max(0.15 * this.pixelsPerMetre, 4.5), 9);
    this.floor = map.toWorld(map.extent().low)[2];
  }

  /** @param {Point} point in the world */
  pixel(point) {
    return this.camera.project(this.map.toGrid(point));
  }

  /** @param {Point[][]} lines */
  trace(lines) {
    this.pen.beginPath();
    for (const line of lines) {
      line.forEach((point, i) => {
        const [x, y] = this.pixel(point);
        if (i) this.pen.lineTo(x, y);
        else this.pen.moveTo(x, y);
      });
    }
  }

  /**
   * @param {string} colour
   * @param {number} width
   * @param {number[]} [dashes]
   */
  stroke(colour, width, dashes = []) {
    Object.assign(this.pen, {strokeStyle: colour, lineWidth: width});
    this.pen.setLineDash(dashes);
    this.pen.stroke();
  }

  /** @param {string | CanvasGradient} style */
  fill(style) {
    this.pen.fillStyle = style;
    this.pen.fill();
  }

  /**
   * @param {Point} point
   * @param {number} radius in pixels
   */
  circle(point, radius) {
    const [x, y] = this.pixel(point);
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
  }

  /**
   * @param {Point} point
   * @param {string} text
   * @param {Colour} colour
   */
  label(point, text, colour) {
    const {pen} = this;
    const [x, y] = this.pixel(point);
    Object.assign(pen, {font: FONT, textAlign: "center", textBaseline: "middle"});
    const half = pen.measureText(text).width / 2;
    pen.beginPath();
    pen.moveTo(x - half, y - 24);
    pen.lineTo(x + half, y - 24);
    this.stroke(css(colour), 18);
    pen.fillStyle = css(WHITE);
    pen.fillText(text, x, y - 23.5);
  }

  /**
   * A box's outline on the floor.
   * @param {number[]} box
   * @param {Colour} colour
   */
  area([x0, y0, , x1, y1], colour) {
    this.trace([[[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]].map((corner) => [...corner, this.floor])]);
    this.fill(css(colour, 0.14));
    this.stroke(css(colour), 1.25, [5, 4]);
  }

  /** @param {import("./types.js").Status} status */
  areas(status) {
    for (const {box} of status.regions) this.area(box, PRIORITY);
    for (const {box} of status.zones) this.area(box, ALARM);
  }

  /** @param {number[]} ends */
  closures(ends) {
    const starts = Array.from({length: ends.length / 6}, (_, i) => 6 * i);
    this.trace(starts.map((at) => [ends.slice(at, at + 3), ends.slice(at + 3, at + 6)]));
    this.stroke(css(CLOSURE, 0.6), 1);
  }

  /**
   * @param {import("./types.js").Sample[]} samples
   * @param {Robot[]} robots
   * @param {?Robot} selected
   */
  trails(samples, robots, selected) {
    /** @type {Map<number, Point[][]>} */
    const trails = new Map(robots.map((robot) => [robot.id, [[]]]));
    const recent = samples.slice(-Math.ceil(MOST_TRAIL_POINTS / robots.length));
    recent.forEach(({epoch, fixes}, i) => {
      if (i && epoch - recent[i - 1].epoch > MOST_TRAIL_GAP) for (const lines of trails.values()) lines.unshift([]);
      for (let at = 0; at < fixes.length; at += 4) trails.get(fixes[at])?.[0].push(fixes.slice(at + 1, at + 4));
    });
    for (const robot of robots) {
      const lines = trails.get(robot.id) || [[]];
      this.trace(lines);
      this.stroke(robot === selected ? css(INK, 0.7) : css(TRAIL, 0.24), robot === selected ? 1.5 : 1);
      this.trace([lines[0].slice(-FRESH_TRAIL_POINTS)]);
      this.stroke(css(TRAIL, 0.5), 1.25);
    }
  }

  /**
   * The near part of what each sensor faces.
   * @param {Robot} robot
   */
  views(robot) {
    const {pose: [pose], sensors} = robot;
    const colour = robotColour(robot);
    const [x, y] = this.pixel(pose);
    for (const {yaw, width, range} of sensors) {
      const reach = Math.min(range, MOST_VIEW_PIXELS / this.pixelsPerMetre);
      const arc = Array.from({length: 25}, (_, i) => pose[3] + yaw + width * (i / 24 - 0.5))
        .map((angle) => [pose[0] + reach * Math.cos(angle), pose[1] + reach * Math.sin(angle), pose[2]]);
      const glow = this.pen.createRadialGradient(x, y, 0, x, y, reach * this.pixelsPerMetre);
      glow.addColorStop(0, css(colour, width > Math.PI ? 0.3 : 0.6));
      glow.addColorStop(1, css(colour, 0.03));
      this.trace([[pose, ...arc]]);
      this.fill(glow);
    }
  }

  /**
   * The granted steps, and dotted beyond them the rest of the decision.
   * @param {Robot} robot
   */
  path(robot) {
    const {pose: [pose], decision, granted} = robot;
    const taken = 1 + decision.slice(0, granted).findIndex((step) => step.join() === pose.join());
    const poses = [pose, ...decision.slice(taken)];
    this.trace([poses.slice(granted - taken)]);
    this.stroke(css(robotColour(robot), 0.8), 1.75, [0.5, 4]);
    this.trace([poses.slice(0, granted - taken + 1)]);
    this.stroke(css(robotColour(robot)), 2.5);
  }

  /**
   * @param {Robot} robot
   * @param {import("./types.js").Candidate[]} candidates
   */
  choices(robot, candidates) {
    const best = Math.max(...candidates.map(({gain}) => gain));
    for (const {path, gain} of [...candidates].sort((a, b) => a.gain - b.gain)) {
      const colour = css(ramp(GAINS, gain / best));
      const poses = [robot.pose[0], ...path];
      this.trace([poses]);
      this.stroke(colour, 2);
      this.circle(poses[path.length], 3);
      this.fill(colour);
    }
    for (const goal of robot.goal) {
      this.circle(goal, 7);
      this.stroke(css(robotColour(robot)), 1.5, [3, 3]);
    }
  }

  /**
   * In 3D, a line down to the floor tells how high a point is.
   * @param {Point} point
   * @param {Colour} colour
   */
  stem(point, colour) {
    if (!this.camera.solid) return;
    const foot = [point[0], point[1], this.floor];
    this.trace([[point, foot]]);
    this.stroke(css(colour, 0.45), 1);
    this.circle(foot, 1.5);
    this.fill(css(colour, 0.45));
  }

  /** @param {Robot} robot */
  robot(robot) {
    const [pose] = robot.pose;
    this.stem(pose, robotColour(robot));
    this.circle(pose, this.radius);
    this.stroke(css(WHITE), 3);
    this.fill(css(robotColour(robot)));
  }

  /**
   * @param {Robot} robot
   * @param {string} text
   * @param {Colour} colour
   */
  callOut({pose: [pose]}, text, colour) {
    this.circle(pose, this.radius + 4.5);
    this.stroke(css(colour), 1.5);
    this.label(pose, text, colour);
  }

  /**
   * @param {import("./types.js").HotSpot} spot
   * @param {boolean} named
   */
  hotSpot({position, temperature}, named) {
    const colour = heatColour(Math.max(temperature, ZERO_CELSIUS + 40));
    this.circle(position, 11);
    this.fill(css(colour, 0.2));
    this.stroke(css(colour), 1.5);
    if (named) this.label(position, `${(temperature - ZERO_CELSIUS).toFixed(0)} °C`, colour);
  }

  /** A round length, in the lower right corner. */
  scaleBar() {
    const {pen} = this;
    const power = 10 ** Math.floor(Math.log10(110 / this.pixelsPerMetre));
    const metres = power * ([5, 2].find((times) => times * power * this.pixelsPerMetre <= 110) || 1);
    const [x, y] = this.camera.size.map((size) => size - 18);
    const length = metres * this.pixelsPerMetre;
    pen.beginPath();
    for (const [dx, dy] of [[0, 4], [0, 0], [length, 0], [length, 4]]) pen.lineTo(x - dx, y - dy);
    this.stroke(css(INK, 0.7), 1);
    Object.assign(pen, {font: FONT, textAlign: "center", textBaseline: "bottom", fillStyle: css(INK, 0.8)});
    pen.fillText(`${Number(metres.toPrecision(1))} m`, x - length / 2, y - 3);
  }
}
