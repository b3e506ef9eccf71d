// The colours of the map and of what is drawn on it, as red, green and blue from 0 to 255.

/** @typedef {number[]} Colour */

export const INK = [52, 62, 78];
export const FLOOR = [253, 252, 249];
export const CLAY = [226, 219, 207];
export const ALARM = [204, 62, 56];
export const PRIORITY = [22, 153, 122];
export const CLOSURE = [150, 84, 200];
export const ABSENT = [140, 149, 163];
export const TRAIL = [84, 116, 164];
export const WHITE = [255, 255, 255];

const ROUNDS = [
  [47, 116, 208], [226, 128, 31], [22, 153, 122], [196, 84, 156],
  [116, 98, 214], [42, 166, 200], [150, 146, 28], [156, 100, 66],
];

export const GAINS = [[196, 214, 190], [94, 190, 140], [33, 145, 150], [52, 84, 150], [72, 22, 110]];
export const HEAT = [[84, 132, 208], [156, 212, 200], [250, 220, 130], [238, 118, 52], [168, 22, 58]];

/** The temperatures at the five stops of HEAT, in degrees Celsius: cold, a room, warm, a body, a fire's edge. */
export const HEAT_STOPS = [5, 20, 27, 37, 70];
export const ZERO_CELSIUS = 273.15;

/**
 * @param {Colour} colour
 * @param {number} [alpha]
 */
export const css = (colour, alpha = 1) => `rgba(${colour.map(Math.round).join()},${alpha})`;

/**
 * @param {Colour} from
 * @param {Colour} to
 * @param {number} share
 */
export const mix = (from, to, share) => from.map((value, i) => value + (to[i] - value) * share);

/**
 * @param {Colour[]} stops
 * @param {number} share from 0 to 1
 */
export function ramp(stops, share) {
  const at = Math.min(Math.max(share || 0, 0), 1) * (stops.length - 1);
  const stop = Math.min(Math.floor(at), stops.length - 2);
  return mix(stops[stop], stops[stop + 1], at - stop);
}

/** @param {number} kelvin */
export function heatColour(kelvin) {
  const celsius = kelvin - ZERO_CELSIUS;
  const stop = HEAT_STOPS.slice(1, -1).filter((value) => value <= celsius).length;
  const share = (celsius - HEAT_STOPS[stop]) / (HEAT_STOPS[stop + 1] - HEAT_STOPS[stop]);
  return ramp(HEAT, (stop + share) / (HEAT.length - 1));
}

/** @param {import("./types.js").Robot} robot */
export function robotColour(robot) {
  if (robot.state === "lost") return ALARM;
  return robot.state === "left" ? ABSENT : ROUNDS[robot.round % ROUNDS.length];
}
