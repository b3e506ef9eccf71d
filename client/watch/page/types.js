// The shapes of what the server sends. Lengths are metres in the map's frame; a number that is not finite is null.

/** @typedef {number[]} Point x, y and z; in a pose, yaw too */

/**
 * @typedef {object} Grid
 * @property {number} resolution
 * @property {boolean} planar
 * @property {number} yaw
 * @property {Point} origin
 * @property {number[]} bounds the first cell and the last
 */

/** @typedef {{path: Point[], gain: number}} Candidate */

/**
 * @typedef {object} Robot
 * @property {number} id
 * @property {string} name
 * @property {string} state
 * @property {number} round from 0
 * @property {?number} silence
 * @property {number} roundTrip
 * @property {number} turns
 * @property {number} missed
 * @property {number} up
 * @property {number} down
 * @property {Point[]} pose one, or none
 * @property {{yaw: number, width: number, range: number}[]} sensors
 * @property {Point[]} decision
 * @property {number} granted
 * @property {Point[]} goal one, or none
 * @property {Candidate[]} candidates
 */

/** @typedef {{position: Point, temperature: number, deviation: number, epoch: number, robot: string}} HotSpot */

/**
 * @typedef {object} Status
 * @property {string} state
 * @property {string} outcome
 * @property {number} epoch
 * @property {number} live
 * @property {Grid} [grid]
 * @property {Robot[]} robots
 * @property {{box: number[]}[]} zones
 * @property {{box: number[]}[]} regions
 * @property {number[]} closures two points each
 * @property {HotSpot[]} hotSpots
 */

/**
 * @typedef {object} Sample
 * @property {number} epoch
 * @property {?number} coverage
 * @property {number} known cells
 * @property {?number} bound
 * @property {?number} planning
 * @property {number[]} fixes a robot's id, x, y and z each
 */

/**
 * @typedef {object} Update
 * @property {string} link
 * @property {string} trouble
 * @property {string} notice
 * @property {number} moment the epoch that a replay shows
 * @property {number} moments
 * @property {Status} [status]
 * @property {boolean} afresh the map starts from nothing
 * @property {number[]} [kelvin] with `afresh`: what each byte of heat stands for
 * @property {number} kept samples
 * @property {Sample[]} samples
 */

export {};
