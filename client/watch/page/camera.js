// One parallel projection for both views: 2D is 3D seen from straight above. Points are in cells, and the screen is in
// CSS pixels with y down.

/** @typedef {import("./types.js").Point} Point */

const OVERHEAD = {azimuth: 0, elevation: Math.PI / 2};
const OBLIQUE = {azimuth: -0.3, elevation: 0.9};
const LOWEST_ELEVATION = 0.1;
const MARGINS = [20, 56]; // the controls lie above and below

/**
 * @param {Point} a
 * @param {Point} b
 */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export class Camera {
  constructor() {
    this.target = [0, 0, 0];
    /** Pixels along a cell. */
    this.scale = 1;
    this.size = [1, 1];
    this.solid = false;
    /** Whether it keeps the whole map in view, as it does until it is moved by hand. */
    this.following = true;
    this.angles = OVERHEAD;
    this.right = [1, 0, 0];
    this.up = [0, 1, 0];
    this.toward = [0, 0, 1];
  }

  /** @param {{azimuth: number, elevation: number}} angles */
  aim(angles) {
    const [sa, ca] = [Math.sin(angles.azimuth), Math.cos(angles.azimuth)];
    const [se, ce] = [Math.sin(angles.elevation), Math.cos(angles.elevation)];
    this.angles = angles;
    this.right = [ca, sa, 0];
    this.up = [-sa * se, ca * se, ce];
    this.toward = [sa * ce, -ca * ce, se];
  }

  /** @param {boolean} solid */
  reset(solid) {
    this.solid = solid;
    this.following = true;
    this.aim(solid ? OBLIQUE : OVERHEAD);
  }

  /** @param {{low: Point, high: Point}} extent */
  fit({low, high}) {
    const sides = low.map((value, axis) => high[axis] - value);
    const scales = [this.right, this.up].map((direction, axis) =>
      Math.max(this.size[axis] - 2 * MARGINS[axis], 1) / dot(direction.map(Math.abs), sides));
    this.target = low.map((value, axis) => value + sides[axis] / 2);
    this.scale = Math.min(...scales);
  }

  /** @param {Point} point */
  project(point) {
    const offset = [point[0] - this.target[0], point[1] - this.target[1], point[2] - this.target[2]];
    const [across, along] = [this.scale * dot(offset, this.right), this.scale * dot(offset, this.up)];
    return [this.size[0] / 2 + across, this.size[1] / 2 - along];
  }

  /**
   * The point at height z that is seen at a pixel.
   * @param {Point} pixel
   * @param {number} z
   */
  unproject(pixel, z) {
    const across = (pixel[0] - this.size[0] / 2) / this.scale;
    const along = (this.size[1] / 2 - pixel[1]) / this.scale;
    const near = this.target.map((value, axis) => value + across * this.right[axis] + along * this.up[axis]);
    return near.map((value, axis) => value + (z - near[2]) / this.toward[2] * this.toward[axis]);
  }

  /**
   * Slides the map by so many pixels.
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.target = this.unproject([this.size[0] / 2 - dx, this.size[1] / 2 - dy], this.target[2]);
    this.following = false;
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  orbit(dx, dy) {
    const elevation = Math.min(Math.max(this.angles.elevation + dy / 200, LOWEST_ELEVATION), Math.PI / 2);
    this.aim({azimuth: this.angles.azimuth - dx / 200, elevation});
    this.following = false;
  }

  /**
   * @param {number} factor
   * @param {Point} pixel which stays where it is
   */
  zoom(factor, pixel) {
    const anchor = this.unproject(pixel, this.target[2]);
    this.scale = Math.min(Math.max(this.scale * factor, 0.005), 120);
    const moved = this.project(anchor);
    this.pan(pixel[0] - moved[0], pixel[1] - moved[1]);
  }
}
