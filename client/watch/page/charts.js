// Coverage, the quality bound and planning time, epoch by epoch. Each chart starts from zero.

import {blank, find, write} from "./dom.js";
import {INK, TRAIL, css} from "./palette.js";

/** @typedef {import("./types.js").Sample} Sample */

/**
 * @typedef {object} Chart
 * @property {string} title
 * @property {(sample: Sample) => ?number} value
 * @property {(value: number) => string} text
 * @property {number} [top] of the scale; without it, the largest value
 */

const INSET = 4;

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.9995) return `${(1000 * seconds).toFixed(seconds < 0.00995 ? 1 : 0)} ms`;
  return seconds < 100 ? `${seconds.toFixed(1)} s` : `${Math.round(seconds / 60)} min`;
}

/** @type {Chart} */
const COVERAGE = {title: "Coverage", value: (s) => s.coverage, text: (v) => `${(100 * v).toFixed(1)}%`, top: 1};
/** @type {Chart} */
const BOUND = {title: "Quality bound", value: (s) => s.bound, text: (v) => v.toFixed(2), top: 1};
/** @type {Chart} */
const PLANNING = {title: "Planning time", value: (s) => s.planning, text: duration};

/**
 * What stands in for coverage when there is no true world to measure it against.
 * @param {import("./types.js").Grid} grid
 * @returns {Chart}
 */
function mapped({resolution, planar}) {
  const cell = resolution ** (planar ? 2 : 3);
  return {title: "Mapped", value: (s) => s.known * cell, text: (v) => `${v.toFixed(0)} ${planar ? "m²" : "m³"}`};
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number[][]} pixels
 * @param {string} colour
 */
function line(pen, pixels, colour) {
  pen.beginPath();
  for (const [x, y] of pixels) pen.lineTo(x, y);
  Object.assign(pen, {strokeStyle: colour, lineWidth: 1.5});
  pen.stroke();
}

/**
 * What a replay has yet to reach is drawn faintly.
 * @param {string} id
 * @param {Chart} chart
 * @param {Sample[]} samples
 * @param {number} epoch
 */
function drawChart(id, chart, samples, epoch) {
  const points = samples.map((s) => [s.epoch, chart.value(s) ?? NaN]).filter(([, value]) => !Number.isNaN(value));
  const reached = points.filter(([at]) => at <= epoch).length;
  write(find(`#${id} span`, HTMLElement), chart.title);
  write(find(`#${id} b`, HTMLElement), reached ? chart.text(points[reached - 1][1]) : "–");
  const canvas = find(`#${id} canvas`, HTMLCanvasElement);
  const pen = blank(canvas);
  if (!points.length) return;
  const [first, span] = [samples[0].epoch, Math.max(samples[samples.length - 1].epoch - samples[0].epoch, 10)];
  const top = points.reduce((most, [, value]) => Math.max(most, value), chart.top || Number.MIN_VALUE);
  const [width, base] = [canvas.clientWidth - INSET, canvas.clientHeight - 1];
  const pixels = points.map(([at, value]) => [width * (at - first) / span, base - (base - INSET) * (value / top)]);
  line(pen, pixels.slice(Math.max(reached - 1, 0)), css(TRAIL, 0.25));
  if (!reached) return;
  const [x, y] = pixels[reached - 1];
  line(pen, pixels.slice(0, reached), css(TRAIL));
  pen.lineTo(x, base);
  pen.lineTo(pixels[0][0], base);
  pen.fillStyle = css(TRAIL, 0.11);
  pen.fill();
  pen.beginPath();
  pen.arc(x, y, 2.5, 0, 2 * Math.PI);
  pen.fillStyle = css(INK);
  pen.fill();
}

/** @param {import("./mission.js").Mission} mission */
export function drawCharts({samples, status}) {
  const grid = samples.every(({coverage}) => coverage === null) && status?.grid;
  const charts = {coverage: grid ? mapped(grid) : COVERAGE, bound: BOUND, planning: PLANNING};
  for (const [id, chart] of Object.entries(charts)) drawChart(id, chart, samples, status?.epoch || 0);
}
