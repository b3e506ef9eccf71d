// All that the page knows of the mission.

import {CellMap} from "./map.js";

/** A robot that has not been heard for this many seconds is pointed out, before its lease makes it lost. */
const QUIET_SECONDS = 4;

/** @param {import("./types.js").Robot} robot */
export const isQuiet = ({state, silence}) => state === "lost" || (state !== "left" && (silence ?? 0) > QUIET_SECONDS);

export class Mission {
  constructor() {
    /** The server's word for its link, or "closed" while the page has lost the server itself. */
    this.link = "connecting";
    this.trouble = "";
    this.moment = 0;
    this.moments = 0;
    /** @type {?import("./types.js").Status} */
    this.status = null;
    /** @type {?CellMap} */
    this.map = null;
    /** @type {import("./types.js").Sample[]} */
    this.samples = [];
    /** The name of the selected robot, or "". */
    this.selection = "";
    /** @type {import("./types.js").Candidate[]} */
    this.candidates = [];
    this.candidatesEpoch = 0;
  }

  /**
   * @param {ArrayBuffer} message as scene.h describes it
   * @returns {string} a notice for the user, or ""
   */
  apply(message) {
    const data = new DataView(message);
    const size = data.getUint32(0, true);
    /** @type {import("./types.js").Update} */
    const update = JSON.parse(new TextDecoder().decode(new Uint8Array(message, 4, size)));
    const {link, trouble, moment, moments, status = null} = update;
    Object.assign(this, {link, trouble, moment, moments, status});
    if (update.afresh) this.map = status?.grid ? new CellMap(status.grid, update.kelvin || []) : null;
    this.map?.apply(data, 4 + size);
    this.samples = this.samples.slice(0, update.kept).concat(update.samples);
    this.keepCandidates();
    return update.notice;
  }

  /** A status may fall between a robot's turns, or answer another page's selection, so the last ones stay a while. */
  keepCandidates() {
    const fresh = this.selected()?.candidates || [];
    const epoch = this.status?.epoch || 0;
    if (fresh.length || Math.abs(epoch - this.candidatesEpoch) > 2) {
      this.candidates = fresh;
      this.candidatesEpoch = epoch;
    }
  }

  /** @param {string} name */
  select(name) {
    this.selection = name;
    this.candidates = [];
  }

  selected() {
    return this.status?.robots.find(({name}) => name === this.selection) || null;
  }

  /** The samples up to the epoch shown. */
  past() {
    return this.samples.filter(({epoch}) => epoch <= (this.status?.epoch || 0));
  }

  finished() {
    return this.status?.state === "finished";
  }
}
