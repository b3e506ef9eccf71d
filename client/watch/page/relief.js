// The map in 3D, by WebGL 2. Each block has a mesh, made again only when it, a neighbour or the cut through it changes.

import {sharpen} from "./dom.js";
import {MOST_FACES, Mesher, SECTION, VERTEX_BYTES, WIDTH, neighbourhood} from "./mesh.js";
import {CLAY, FLOOR, INK} from "./palette.js";

/** @typedef {import("./map.js").Block} Block */
/** @typedef {import("./map.js").CellMap} CellMap */
/** @typedef {{array: ?WebGLVertexArrayObject, buffer: ?WebGLBuffer, faces: number, cut: number}} Mesh */

const LEAST_MESHING_MS = 25;
const MOST_MESHING_MS = 400;

/** @param {number[]} colour */
const vec3 = (colour) => `vec3(${colour.join()}) / 255.`;

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec4 place;
layout(location = 1) in vec2 look;
uniform mat3 view;
uniform vec3 corner;
uniform vec3 rise; // of the block above the floor, of the cut above the floor, and 1 to show heat
uniform sampler2D heats;
out vec3 colour;
const float LIGHT[7] = float[](.62, .70, .84, .78, .5, 1., 1.);
void main() {
  int side = int(place.w);
  float height = clamp((rise.x + place.z) / rise.y, 0., 1.);
  colour = side == 5 ? mix(${vec3(FLOOR)}, ${vec3(CLAY)}, min(3. * height, 1.)) : ${vec3(CLAY)} * (1. + .12 * height);
  if (side == ${SECTION}) colour = ${vec3(INK)};
  else if (look.y * rise.z > 0.) colour = texelFetch(heats, ivec2(look.y, 0), 0).rgb;
  colour *= mix(vec3(.22, .28, .42), vec3(1), LIGHT[side] * (1. - .085 * look.x));
  gl_Position = vec4((corner + place.xyz) * view, 1);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision mediump float;
in vec3 colour;
out vec4 pixel;
void main() { pixel = vec4(colour, 1); }`;

/** @param {WebGL2RenderingContext} gl */
function link(gl) {
  const program = /** @type {WebGLProgram} */ (gl.createProgram());
  for (const [kind, source] of new Map([[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]])) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(`WebGL: ${gl.getProgramInfoLog(program)}`);
  gl.useProgram(program);
  return program;
}

/**
 * Two triangles for each four vertices, which all meshes share.
 * @param {WebGL2RenderingContext} gl
 */
function makeIndices(gl) {
  const corners = [0, 1, 2, 0, 2, 3];
  const buffer = gl.createBuffer();
  gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffer);
  gl.bufferData(gl.ELEMENT_ARRAY_BUFFER,
    new Uint16Array(6 * MOST_FACES).map((_, i) => 4 * Math.floor(i / 6) + corners[i % 6]), gl.STATIC_DRAW);
  return buffer;
}

export class Relief {
  /**
   * @param {HTMLCanvasElement} canvas
   * @returns {?Relief} null in a browser without WebGL 2
   */
  static open(canvas) {
    // A software renderer is spared multisampling.
    const gl = canvas.getContext("webgl2", {failIfMajorPerformanceCaveat: true}) ||
      canvas.getContext("webgl2", {antialias: false});
    return gl && !gl.isContextLost() ? new Relief(canvas, gl) : null;
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {WebGL2RenderingContext} gl
   */
  constructor(canvas, gl) {
    this.canvas = canvas;
    this.gl = gl;
    const program = link(gl);
    this.view = gl.getUniformLocation(program, "view");
    this.corner = gl.getUniformLocation(program, "corner");
    this.rise = gl.getUniformLocation(program, "rise");
    this.indices = makeIndices(gl);
    this.mesher = new Mesher();
    /** @type {Map<Block, Mesh>} */
    this.meshes = new Map();
    /** @type {?CellMap} */
    this.map = null;
    /** @type {Set<Block>} */
    this.stale = new Set();
    this.revision = 0;
    this.refreshed = 0;
    /** What the canvas shows, so that it is left alone while only robots move. */
    this.shown = "";
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.CULL_FACE);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  }

  /** @param {CellMap} map */
  adopt(map) {
    const {gl} = this;
    for (const mesh of this.meshes.values()) {
      gl.deleteVertexArray(mesh.array);
      gl.deleteBuffer(mesh.buffer);
    }
    Object.assign(this, {map, meshes: new Map(), stale: new Set(), revision: 0, shown: ""});
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, map.heatColours.length, 1, 0, gl.RGB, gl.UNSIGNED_BYTE,
      Uint8Array.from(map.heatColours.flat()));
  }

  /** @returns {Mesh} */
  makeMesh() {
    const {gl} = this;
    const mesh = {array: gl.createVertexArray(), buffer: gl.createBuffer(), faces: 0, cut: NaN};
    gl.bindVertexArray(mesh.array);
    gl.bindBuffer(gl.ARRAY_BUFFER, mesh.buffer);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.indices);
    [4, 2].forEach((size, attribute) => {
      gl.enableVertexAttribArray(attribute);
      gl.vertexAttribPointer(attribute, size, gl.UNSIGNED_BYTE, false, VERTEX_BYTES, 4 * attribute);
    });
    return mesh;
  }

  /**
   * @param {CellMap} map
   * @param {number} cut
   */
  findStale(map, cut) {
    for (const block of map.blocks.values()) {
      const mesh = this.meshes.get(block);
      if (!mesh || mesh.cut !== cutThrough(block, cut)) this.stale.add(block);
      if (block.revision <= this.revision) continue;
      for (const other of neighbourhood(map, block)) if (other) this.stale.add(other);
    }
    this.revision = map.revision;
  }

  /**
   * Meshes the blocks that have waited longest, for a bounded time, so that the page stays quick under a large change.
   * Where frames are slow, as they are in software, meshing gets as long as a frame takes.
   * @param {CellMap} map
   * @param {number} cut
   * @returns {boolean} whether any mesh changed
   */
  refresh(map, cut) {
    const {gl} = this;
    const between = this.stale.size ? performance.now() - this.refreshed : 0;
    const deadline = performance.now() + Math.min(Math.max(between, LEAST_MESHING_MS), MOST_MESHING_MS);
    this.findStale(map, cut);
    const changed = this.stale.size > 0;
    for (const block of this.stale) {
      const mesh = this.meshes.get(block) || this.makeMesh();
      mesh.cut = cutThrough(block, cut);
      const vertices = mesh.cut > 0 ? this.mesher.mesh(map, block, cut) : new Uint8Array();
      mesh.faces = vertices.length / VERTEX_BYTES / 4;
      gl.bindBuffer(gl.ARRAY_BUFFER, mesh.buffer);
      gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.STATIC_DRAW);
      this.meshes.set(block, mesh);
      this.stale.delete(block);
      if (performance.now() > deadline) break;
    }
    this.refreshed = performance.now();
    return changed;
  }

  /**
   * @param {CellMap} map
   * @param {import("./camera.js").Camera} camera
   * @param {import("./plan.js").Style} style
   */
  render(map, camera, {cut, floor, heat}) {
    const {gl} = this;
    const {low, high} = map.extent();
    const reach = Math.hypot(...low.map((value, axis) => high[axis] - value + Math.abs(camera.target[axis] - value)));
    const scales = [2 * camera.scale / camera.size[0], 2 * camera.scale / camera.size[1], -1 / reach];
    sharpen(this.canvas);
    gl.viewport(0, 0, this.canvas.width, this.canvas.height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(this.view, false,
      [camera.right, camera.up, camera.toward].flatMap((direction, i) => direction.map((value) => value * scales[i])));
    for (const [{at}, mesh] of this.meshes) {
      if (!mesh.faces) continue;
      // The difference is taken here, in doubles, so that a map far from its origin does not shake.
      gl.uniform3fv(this.corner, at.map((value, axis) => value * WIDTH - camera.target[axis]));
      gl.uniform3f(this.rise, at[2] * WIDTH - floor, cut - floor, +heat);
      gl.bindVertexArray(mesh.array);
      gl.drawElements(gl.TRIANGLES, 6 * mesh.faces, gl.UNSIGNED_SHORT, 0);
    }
  }

  /**
   * @param {CellMap} map
   * @param {import("./camera.js").Camera} camera
   * @param {import("./plan.js").Style} style
   * @returns {boolean} whether meshing is left for another frame
   */
  draw(map, camera, style) {
    if (map !== this.map) this.adopt(map);
    const picture = JSON.stringify([camera, style, devicePixelRatio]);
    if (this.refresh(map, style.cut) || picture !== this.shown) this.render(map, camera, style);
    this.shown = picture;
    return this.stale.size > 0;
  }
}

/**
 * The cut's height in a block, as far as it bears on the mesh.
 * @param {Block} block
 * @param {number} cut
 */
function cutThrough(block, cut) {
  return Math.min(Math.max(cut - block.at[2] * WIDTH, 0), WIDTH + 1);
}
