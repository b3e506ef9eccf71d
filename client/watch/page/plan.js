// The map from above, as a floor plan: what the height cut passes through is a wall, and what lies lower is shaded by
// its height. Each column of blocks has a small picture, painted again only when it changes.

import {penOf} from "./dom.js";
import {FREE, OCCUPIED} from "./map.js";
import {CLAY, FLOOR, INK, mix} from "./palette.js";

/** @typedef {import("./map.js").Block} Block */
/** @typedef {import("./map.js").CellMap} CellMap */
/** @typedef {{cut: number, floor: number, heat: boolean}} Style cells at and above `cut` are left out */
/** @typedef {{blocks: Block[], picture: HTMLCanvasElement, painted: number}} Column its blocks from the top down */

const SHADES = Array.from({length: 32}, (_, i) => mix(mix(FLOOR, CLAY, 0.5), mix(CLAY, INK, 0.3), i / 31));

/**
 * @param {CellMap} map
 * @param {Block[]} blocks
 * @param {number} pixel
 * @param {Style} style
 * @returns {?number[]} the colour, or null where nothing is known
 */
function lookDown(map, blocks, pixel, {cut, floor, heat}) {
  const layers = map.grid.planar ? 1 : map.width;
  let open = false;
  for (const block of blocks) {
    for (let z = Math.min(layers, cut - block.at[2] * layers) - 1; z >= 0; z--) {
      const cell = pixel + z * map.width * map.width;
      open = open || block.cells[cell] === FREE;
      if (block.cells[cell] !== OCCUPIED) continue;
      const height = block.at[2] * layers + z;
      const wall = !open || height === cut - 1;
      const warmth = heat && block.heat && block.heat[cell];
      if (warmth) return map.heatColours[warmth];
      return wall ? INK : SHADES[Math.max(0, Math.floor(SHADES.length * (height - floor) / (cut - floor)))];
    }
  }
  return open ? FLOOR : null;
}

export class Plan {
  /** @param {CellMap} map */
  constructor(map) {
    this.map = map;
    /** @type {Map<string, Column>} */
    this.columns = new Map();
    this.filed = 0;
    this.style = "";
  }

  fileNewBlocks() {
    if (this.filed === this.map.blocks.size) return;
    for (const block of [...this.map.blocks.values()].slice(this.filed)) {
      const key = block.at.slice(0, 2).join();
      const column = this.columns.get(key) || {blocks: [], picture: document.createElement("canvas"), painted: -1};
      column.blocks.push(block);
      column.blocks.sort((a, b) => b.at[2] - a.at[2]);
      this.columns.set(key, column);
    }
    this.filed = this.map.blocks.size;
  }

  /**
   * @param {Column} column
   * @param {Style} style
   */
  paint(column, style) {
    const {width} = this.map;
    const image = new ImageData(width, width);
    for (let pixel = 0; pixel < width * width; pixel++) {
      const colour = lookDown(this.map, column.blocks, pixel, style);
      if (!colour) continue;
      const at = 4 * (pixel % width + width * (width - 1 - Math.floor(pixel / width)));
      image.data.set(colour, at);
      image.data[at + 3] = 255;
    }
    if (column.picture.width !== width) Object.assign(column.picture, {width, height: width});
    penOf(column.picture).putImageData(image, 0, 0);
    column.painted = this.map.revision;
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {import("./camera.js").Camera} camera
   * @param {Style} style
   */
  draw(pen, camera, style) {
    const {width} = this.map;
    this.fileNewBlocks();
    if (this.style !== JSON.stringify(style)) for (const column of this.columns.values()) column.painted = -1;
    this.style = JSON.stringify(style);
    pen.imageSmoothingEnabled = camera.scale * devicePixelRatio < 1.5;
    for (const column of this.columns.values()) {
      const [x, y] = column.blocks[0].at;
      // Edges on whole pixels leave no seams between pictures.
      const [left, top, right, bottom] = [[x, y + 1], [x + 1, y]]
        .flatMap(([i, j]) => camera.project([i * width, j * width, 0]))
        .map((value) => Math.round(value * devicePixelRatio) / devicePixelRatio);
      if (right < 0 || bottom < 0 || left > camera.size[0] || top > camera.size[1]) continue;
      if (column.blocks.some((block) => block.revision > column.painted)) this.paint(column, style);
      pen.drawImage(column.picture, left, top, right - left, bottom - top);
    }
  }
}
