// A replay's time slider.

import {button, element, input, write} from "./dom.js";

const EPOCH_MS = 125;

export class Reel {
  /**
   * @param {import("./mission.js").Mission} mission
   * @param {(request: object) => void} send
   */
  constructor(mission, send) {
    this.mission = mission;
    this.send = send;
    /** @type {?number} the epoch asked for, until it is shown */
    this.wanted = null;
    this.player = 0;
    input("time").oninput = () => {
      this.stop();
      this.seek(input("time").valueAsNumber);
    };
    button("play").onclick = () => this.player ? this.stop() : this.play();
  }

  /** @param {number} epoch */
  seek(epoch) {
    this.wanted = epoch === this.mission.moment && this.wanted === null ? null : epoch;
    this.send({ask: "seek", epoch});
  }

  play() {
    const {mission} = this;
    if (mission.moment === mission.moments) this.seek(1);
    this.player = setInterval(() => {
      const epoch = this.wanted ?? mission.moment;
      if (epoch < mission.moments) this.seek(epoch + 1);
      else this.stop();
    }, EPOCH_MS);
    write(button("play"), "Pause");
  }

  stop() {
    clearInterval(this.player);
    this.player = 0;
    write(button("play"), "Play");
  }

  show() {
    const {link, moment, moments} = this.mission;
    element("reel").hidden = link !== "replay";
    if (this.wanted === moment || link !== "replay") this.wanted = null;
    Object.assign(input("time"), {max: moments, value: this.wanted ?? moment});
    write(element("time-text"), `${moment} of ${moments}`);
  }
}
