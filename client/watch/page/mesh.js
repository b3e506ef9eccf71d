// Turns a block into the surfaces that can be seen: where a solid cell meets one that is not. Faces that look alike are
// merged into rectangles. Outside the bounds is solid, so the floor and outer walls show where free space faces them.

import {FREE, OCCUPIED, UNKNOWN} from "./map.js";

/** @typedef {import("./map.js").CellMap} CellMap */
/** @typedef {import("./map.js").Block} Block */

/** A vertex is x, y and z in the block, the face's side, its corner's shade from 0 to 3, its heat, and two to spare. */
export const VERTEX_BYTES = 8;
/** Sides 0 to 5 face -x, +x, -y, +y, -z and +z; this one is where the cut passes through something. */
export const SECTION = 6;
/** Every other cell of a block solid gives the most. */
export const MOST_FACES = 3 * 17 * 16 * 16;
/** The cells along a block's edge. */
export const WIDTH = 16;

const PADDED = WIDTH + 2;
const STRIDES = [1, PADDED, PADDED * PADDED];
const OUTSIDE = 3;
const ABOVE = 4;
const WALL_REACH = 4;
const CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]];

/** @param {number} cell */
const isSolid = (cell) => cell === OCCUPIED || cell === OUTSIDE;

/**
 * The block and those around it, x counting fastest.
 * @param {CellMap} map
 * @param {Block} block
 */
export function neighbourhood(map, {at: [x, y, z]}) {
  return Array.from({length: 27}, (_, i) =>
    map.blocks.get([x + i % 3 - 1, y + Math.floor(i / 3) % 3 - 1, z + Math.floor(i / 9) - 1].join()));
}

export class Mesher {
  constructor() {
    /** The block, with a rim of its neighbours' cells. */
    this.cells = new Uint8Array(PADDED ** 3);
    this.heat = new Uint8Array(PADDED ** 3);
    /** One slice of faces: 0 for none, and equal for faces that look alike. */
    this.looks = new Int32Array(WIDTH * WIDTH);
    this.vertices = new Uint8Array(4 * MOST_FACES * VERTEX_BYTES);
    this.size = 0;
  }

  /**
   * @param {CellMap} map
   * @param {Block} block
   * @param {number} cut
   */
  gather(map, block, cut) {
    const around = neighbourhood(map, block);
    const [xs, ys, zs] = block.at.map((at, axis) => Array.from({length: PADDED}, (_, i) => {
      const cell = at * WIDTH + i - 1;
      const outside = cell < map.grid.bounds[axis] || cell > map.grid.bounds[axis + 3];
      return {cell, outside, block: ((i + WIDTH - 1) >> 4) * 3 ** axis, slot: (cell & WIDTH - 1) * WIDTH ** axis};
    }));
    let at = 0;
    for (const z of zs) {
      for (const y of ys) {
        for (const x of xs) {
          const source = around[x.block + y.block + z.block];
          const slot = x.slot + y.slot + z.slot;
          const inside = source ? source.cells[slot] : UNKNOWN;
          this.cells[at] = z.cell >= cut ? ABOVE : x.outside || y.outside || z.outside ? OUTSIDE : inside;
          this.heat[at++] = source && source.heat ? source.heat[slot] : 0;
        }
      }
    }
  }

  /**
   * How a face looks: how hemmed in each corner is (ambient occlusion), its heat, and whether it is a section.
   * @param {number} solid the cell behind it
   * @param {number} open the cell before it
   * @param {number} u strides along it
   * @param {number} v
   */
  look(solid, open, u, v) {
    const {cells} = this;
    let shades = 0;
    for (let corner = 0; corner < 4; corner++) {
      const du = CORNERS[corner][0] ? u : -u;
      const dv = CORNERS[corner][1] ? v : -v;
      const shade = +isSolid(cells[open + du]) + +isSolid(cells[open + dv]) + +isSolid(cells[open + du + dv]);
      shades |= shade << 2 * corner;
    }
    return shades | this.heat[solid] << 8 | +(cells[open] === ABOVE) << 16 | 1 << 17;
  }

  /**
   * Whether the first known cell along a line is free. Sensors seldom see the very cell that touches the floor.
   * @param {number} at
   * @param {number} step
   * @param {number} reach in cells
   */
  opensOnto(at, step, reach) {
    while (--reach && this.cells[at] === UNKNOWN) at += step;
    return this.cells[at] === FREE;
  }

  /**
   * Finds the faces toward `side` of one layer of cells.
   * @param {number} side
   * @param {number} layer
   * @param {boolean} walls those of the bounds, which belong to the cells before them
   */
  slice(side, layer, walls) {
    const axis = side >> 1;
    const [u, v] = [STRIDES[(axis + 1) % 3], STRIDES[(axis + 2) % 3]];
    const step = side & 1 ? STRIDES[axis] : -STRIDES[axis];
    const reach = Math.min(side & 1 ? PADDED - 1 - layer : layer + 2, axis === 2 ? PADDED : WALL_REACH);
    let found = false;
    for (let face = 0; face < WIDTH * WIDTH; face++) {
      const at = (layer + 1) * STRIDES[axis] + ((face & 15) + 1) * u + ((face >> 4) + 1) * v;
      const solid = walls ? at - step : at;
      const seen = walls ? this.cells[solid] === OUTSIDE && this.opensOnto(at, step, reach)
        : this.cells[at] === OCCUPIED && this.cells[at + step] !== OCCUPIED;
      if (!seen) continue;
      this.looks[face] = this.look(solid, solid + step, u, v);
      found = true;
    }
    if (found) this.merge(side, layer + (side & 1 ^ +walls));
  }

  /**
   * Empties the slice into rectangles, each as wide and then as tall as it can be.
   * @param {number} side
   * @param {number} depth
   */
  merge(side, depth) {
    const {looks} = this;
    for (let face = 0; face < looks.length; face++) {
      const look = looks[face];
      if (!look) continue;
      const [u, v] = [face & 15, face >> 4];
      let width = 1;
      while (u + width < WIDTH && looks[face + width] === look) width++;
      let height = 0;
      for (let row = face, end = row; v + height < WIDTH; height++, end = row += WIDTH) {
        while (end < row + width && looks[end] === look) end++;
        if (end < row + width) break;
        looks.fill(0, row, end);
      }
      this.emit(side, depth, look, [u, u + width], [v, v + height]);
    }
  }

  /**
   * @param {number} side
   * @param {number} depth
   * @param {number} look
   * @param {number[]} us
   * @param {number[]} vs
   */
  emit(side, depth, look, us, vs) {
    const axis = side >> 1;
    for (let i = 0; i < 4; i++, this.size += VERTEX_BYTES) {
      const corner = side & 1 ? i : 3 - i; // anticlockwise, seen from the open side
      this.vertices[this.size + axis] = depth;
      this.vertices[this.size + (axis + 1) % 3] = us[CORNERS[corner][0]];
      this.vertices[this.size + (axis + 2) % 3] = vs[CORNERS[corner][1]];
      this.vertices[this.size + 3] = look >> 16 & 1 ? SECTION : side;
      this.vertices[this.size + 4] = look >> 2 * corner & 3;
      this.vertices[this.size + 5] = look >> 8 & 255;
    }
  }

  /**
   * @param {CellMap} map
   * @param {Block} block
   * @param {number} cut cells at and above this height are left out
   * @returns {Uint8Array} four vertices for each rectangle, good until the next call
   */
  mesh(map, block, cut) {
    this.size = 0;
    this.gather(map, block, cut);
    const layers = block.cells.includes(OCCUPIED) ? WIDTH : 0;
    for (let side = 0; side < 6; side++) {
      const axis = side >> 1;
      const edge = map.grid.bounds[side & 1 ? axis : axis + 3] - block.at[axis] * WIDTH;
      if (edge >= 0 && edge < WIDTH) this.slice(side, edge, true);
      for (let layer = 0; layer < layers; layer++) this.slice(side, layer, false);
    }
    return this.vertices.subarray(0, this.size);
  }
}
