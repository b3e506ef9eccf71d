// The page's copy of the map, kept up by deltas. mirror.h has their format.

import {heatColour} from "./palette.js";

/** @typedef {import("./types.js").Point} Point */

export const UNKNOWN = 0;
export const FREE = 1;
export const OCCUPIED = 2;

const CELLS = 4096;

/**
 * @typedef {object} Block
 * @property {Point} at
 * @property {Uint8Array} cells x counts fastest, then y
 * @property {?Uint8Array} heat 0 where there is no reading
 * @property {number} revision of the map, when the block last changed
 */

/**
 * Calls `visit` with the position of each set bit of a little-endian uint64.
 * @param {DataView} data
 * @param {number} offset
 * @param {(bit: number) => void} visit
 */
function eachBit(data, offset, visit) {
  for (let bit = 0; bit < 64; bit++) if (data.getUint8(offset + (bit >> 3)) >> (bit & 7) & 1) visit(bit);
}

export class CellMap {
  /**
   * @param {import("./types.js").Grid} grid
   * @param {number[]} kelvin
   */
  constructor(grid, kelvin) {
    this.grid = grid;
    this.heatColours = kelvin.map(heatColour);
    /** Cells along a block. */
    this.width = grid.planar ? 64 : 16;
    /** @type {Map<string, Block>} */
    this.blocks = new Map();
    this.revision = 0;
    this.hasHeat = false;
    /** The corners of all that was ever known, in cells. */
    this.low = [Infinity, Infinity, Infinity];
    this.high = [-Infinity, -Infinity, -Infinity];
    const side = grid.planar ? 8 : 4;
    /** Where each cell of a brick lies in a block; times `side`, where each brick does. */
    this.slots = Array.from({length: 64}, (_, slot) =>
      slot % side + this.width * (Math.floor(slot / side) % side + this.width * Math.floor(slot / side / side)));
    this.side = side;
  }

  /**
   * @param {DataView} data
   * @param {number} offset
   */
  apply(data, offset) {
    if (offset < data.byteLength) this.revision++;
    while (offset < data.byteLength) offset = this.readBlock(data, offset);
  }

  /**
   * @param {DataView} data
   * @param {number} start
   * @returns {number} where the next block starts
   */
  readBlock(data, start) {
    const at = [0, 4, 8].map((offset) => data.getInt32(start + offset, true));
    const block = this.blocks.get(at.join()) || {at, cells: new Uint8Array(CELLS), heat: null, revision: 0};
    this.blocks.set(at.join(), block);
    block.revision = this.revision;
    let offset = start + 28;
    eachBit(data, start + 12, (brick) => {
      this.readCells(block, this.slots[brick] * this.side, data, offset);
      offset += 16;
    });
    eachBit(data, start + 20, (brick) => {
      const heat = block.heat = block.heat || new Uint8Array(CELLS);
      for (const slot of this.slots) heat[this.slots[brick] * this.side + slot] = data.getUint8(offset++);
      this.hasHeat = true;
    });
    return offset;
  }

  /**
   * @param {Block} block
   * @param {number} first the brick's first cell
   * @param {DataView} data
   * @param {number} offset
   */
  readCells(block, first, data, offset) {
    for (let bit = 0; bit < 64; bit++) {
      const known = data.getUint8(offset + (bit >> 3)) >> (bit & 7) & 1;
      block.cells[first + this.slots[bit]] = known + (data.getUint8(offset + 8 + (bit >> 3)) >> (bit & 7) & 1);
    }
    for (let axis = 0; axis < 3; axis++) {
      const corner = block.at[axis] * this.width + Math.floor(first / this.width ** axis) % this.width;
      this.low[axis] = Math.min(this.low[axis], corner);
      this.high[axis] = Math.max(this.high[axis], corner + this.side);
    }
  }

  /** The corners of what is worth showing, in cells: along each axis the bounds if they are near, or what is known. */
  extent() {
    const {bounds} = this.grid;
    const spans = [0, 1, 2].map((axis) => {
      if (bounds[axis + 3] - bounds[axis] < 4096) return [bounds[axis], bounds[axis + 3] + 1];
      return this.blocks.size ? [this.low[axis], this.high[axis]] : [-16, 16];
    });
    return {low: spans.map((span) => span[0]), high: spans.map((span) => span[1])};
  }

  /** @param {Point} point in the world */
  toGrid(point) {
    const {origin, resolution, yaw, planar} = this.grid;
    const [x, y, z] = origin.map((value, axis) => (point[axis] - value) / resolution);
    return [x * Math.cos(yaw) + y * Math.sin(yaw), y * Math.cos(yaw) - x * Math.sin(yaw), planar ? 0 : z];
  }

  /** @param {Point} point in cells */
  toWorld([x, y, z]) {
    const {origin, resolution, yaw} = this.grid;
    const turned = [x * Math.cos(yaw) - y * Math.sin(yaw), x * Math.sin(yaw) + y * Math.cos(yaw), z];
    return turned.map((value, axis) => origin[axis] + value * resolution);
  }
}
