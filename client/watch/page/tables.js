// The tables of robots and hot spots, and the line about the selected robot.

import {duration} from "./charts.js";
import {element, find, write} from "./dom.js";
import {isQuiet} from "./mission.js";
import {ZERO_CELSIUS, css, heatColour, robotColour} from "./palette.js";

/** @typedef {import("./types.js").Robot} Robot */
/** @typedef {import("./mission.js").Mission} Mission */

const MOST_ROWS = 256;

/** @param {number} count */
function bytes(count) {
  const power = Math.min(Math.floor(Math.log10(Math.max(count, 1)) / 3), 4);
  const value = count / 1000 ** power;
  return `${value.toFixed(power && value < 10 ? 1 : 0)}\u00a0${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/**
 * Rows are written over, not replaced, so that focus and a click under way survive an update.
 * @param {string} id
 * @param {{texts: string[], colour: number[]}[]} rows
 */
function fillTable(id, rows) {
  const body = find(`#${id} tbody`, HTMLTableSectionElement);
  while (body.rows.length > rows.length) body.deleteRow(-1);
  return rows.map(({texts, colour}, i) => {
    const row = body.rows[i] || body.insertRow();
    texts.forEach((text, column) => write(row.cells[column] || row.insertCell(), text));
    row.style.setProperty("--colour", css(colour));
    return row;
  });
}

/**
 * @param {Robot} robot
 * @param {boolean} quiet
 */
function linkText({silence, roundTrip}, quiet) {
  if (quiet) return silence === null ? "silent" : `silent ${duration(silence)}`;
  return roundTrip > 0 ? duration(roundTrip) : "–";
}

/**
 * A robot at work passes through three states in every epoch, too quickly to read.
 * @param {Robot} robot
 */
const stateText = ({state}) => ["waiting", "planning", "moving"].includes(state) ? "active" : state;

/** @param {Mission} mission */
function showRobots(mission) {
  /** @param {Robot} robot */
  const quiet = (robot) => isQuiet(robot) && !mission.finished();
  const robots = [...mission.status?.robots || []].sort((a, b) => +quiet(b) - +quiet(a)).slice(0, MOST_ROWS);
  const rows = fillTable("robots", robots.map((robot) => ({
    texts: [robot.name, stateText(robot), `${robot.round + 1}`, linkText(robot, quiet(robot)),
      bytes(robot.up + robot.down)],
    colour: robotColour(robot),
  })));
  rows.forEach((row, i) => {
    Object.assign(row, {title: robots[i].name, tabIndex: 0});
    row.classList.toggle("troubled", quiet(robots[i]) || robots[i].state === "stalled");
    row.setAttribute("aria-current", `${robots[i].name === mission.selection}`);
  });
}

/** @param {import("./types.js").HotSpot[]} spots */
function showHotSpots(spots) {
  element("spots").hidden = !spots.length;
  const hottest = [...spots].sort((a, b) => b.temperature - a.temperature).slice(0, MOST_ROWS);
  const rows = fillTable("spots", hottest.map(({temperature, deviation, robot, epoch}) => ({
    texts: [`${(temperature - ZERO_CELSIUS).toFixed(0)} ± ${deviation.toFixed(1)} °C`, robot, `${epoch}`],
    colour: heatColour(temperature),
  })));
  rows.forEach((row, i) => Object.assign(row, {title: `at ${hottest[i].position.join(", ")}`}));
}

/** @param {Mission} mission */
function showSelection(mission) {
  const robot = mission.selected();
  element("selection").hidden = !robot;
  if (!robot) return;
  const facts = [
    ...mission.link === "replay" ? [] : [counted(mission.candidates.length, "candidate")],
    counted(robot.turns, "turn"), `${robot.missed} missed`, `${bytes(robot.up)} up`, `${bytes(robot.down)} down`,
  ];
  write(element("selection"), `${robot.name}: ${facts.join(", ")}`);
}

/** @param {Mission} mission */
export function showTables(mission) {
  showRobots(mission);
  showHotSpots(mission.status?.hotSpots || []);
  showSelection(mission);
}

/** @param {(name: string) => void} picked */
export function bindRows(picked) {
  const body = find("#robots tbody", HTMLElement);
  /** @param {Event} event */
  const pick = ({target}) => picked(/** @type {Element} */ (target).closest("tr")?.title || "");
  body.onclick = pick;
  body.onkeydown = (event) => event.key === "Enter" && pick(event);
}
