// The mission's state in words, and the operator's commands.

import {button, element, write} from "./dom.js";
import {isQuiet} from "./mission.js";
import {counted} from "./tables.js";

/** @typedef {import("./mission.js").Mission} Mission */

const NOTICE_MS = 6000;

/** @type {Record<string, string[] | undefined>} a heading and its tone, by link, state or outcome */
const HEADINGS = {
  "connecting": ["Connecting", ""],
  "lost": ["Coordinator lost", "bad"],
  "rejected": ["Refused", "bad"],
  "closed": ["Disconnected", "bad"],
  "replay": ["Replay", ""],
  "waiting": ["Waiting for robots", "held"],
  "exploring": ["Exploring", "good"],
  "paused": ["Paused", "held"],
  "returning": ["Returning home", "good"],
  "target": ["Reached the target", "good"],
  "explored": ["Explored", "good"],
  "max-steps": ["Reached the step limit", ""],
  "stuck": ["Stuck", "bad"],
  "home": ["Home", "good"],
  "stopped": ["Stopped", ""],
};

/** @param {Mission} mission */
function heading({link, status}) {
  const word = status?.outcome || (link === "live" && status?.state) || link;
  return HEADINGS[word] || [word, ""];
}

/**
 * Once a mission is over, its coordinator is expected to go.
 * @param {Mission} mission
 */
function explanation(mission) {
  const {link, trouble} = mission;
  if (link === "connecting") return trouble && `Waiting for a coordinator at ${trouble}`;
  if (link === "lost" && !mission.finished()) return "The coordinator is silent. This is the last that was heard.";
  if (link === "closed" && !mission.finished()) return "covey watch is not answering. The page will keep trying.";
  return trouble;
}

export class Header {
  /**
   * @param {Mission} mission
   * @param {(request: object) => void} send
   * @param {() => void} redraw
   */
  constructor(mission, send, redraw) {
    this.mission = mission;
    this.send = send;
    this.redraw = redraw;
    this.zoning = false;
    this.notice = "";
    this.noticeTimer = 0;
    button("pause").onclick = () => this.command(mission.status?.state === "paused" ? "resume" : "pause");
    button("home").onclick = () => this.command(mission.status?.state === "returning" ? "resume" : "home");
    button("clear-zones").onclick = () => this.command("clear-zones");
    button("keep-out").onclick = () => this.setZoning(!this.zoning);
    addEventListener("hashchange", redraw);
  }

  /**
   * @param {string} ask
   * @param {number[]} [box]
   */
  command(ask, box) {
    this.send({ask, box, token: location.hash.slice(1)});
    this.setZoning(false);
  }

  /** @param {boolean} zoning */
  setZoning(zoning) {
    this.zoning = zoning;
    this.redraw();
  }

  /** @param {string} notice shown for a few seconds */
  tell(notice) {
    this.notice = notice && notice[0].toUpperCase() + notice.slice(1);
    clearTimeout(this.noticeTimer);
    if (notice) this.noticeTimer = setTimeout(() => this.tell(""), NOTICE_MS);
    this.redraw();
  }

  showCommands() {
    const {link, status} = this.mission;
    element("commands").hidden = !location.hash || link === "replay" || this.mission.finished();
    for (const id of ["pause", "home", "keep-out", "clear-zones"]) button(id).disabled = link !== "live";
    write(button("pause"), status?.state === "paused" ? "Resume" : "Pause");
    write(button("home"), status?.state === "returning" ? "Explore again" : "Return home");
    button("clear-zones").hidden = !status?.zones.length;
    button("keep-out").setAttribute("aria-pressed", `${this.zoning}`);
    element("drawing").classList.toggle("zoning", this.zoning);
  }

  show() {
    const {mission} = this;
    const robots = mission.status?.robots || [];
    const quiet = mission.finished() ? 0 : robots.filter(isQuiet).length;
    const facts = [`Epoch ${mission.status?.epoch}`, counted(robots.length, "robot"), quiet && `${quiet} silent`];
    const [words, tone] = heading(mission);
    const banner = this.notice || explanation(mission) || (this.zoning ? "Drag over the floor to draw the zone." : "");
    write(element("state"), words);
    element("state").dataset.tone = tone;
    write(element("facts"), mission.status ? facts.filter(Boolean).join(" · ") : "");
    write(element("banner"), banner);
    element("banner").hidden = !banner;
    element("stage").classList.toggle("stale", !!explanation(mission));
    this.showCommands();
  }
}
