// Joins the parts of the page to the server. watch.h lists what may be asked of it.

import {drawCharts} from "./charts.js";
import {bindGestures} from "./gestures.js";
import {Header} from "./header.js";
import {Mission} from "./mission.js";
import {Reel} from "./reel.js";
import {Stage} from "./stage.js";
import {bindRows, showTables} from "./tables.js";

const RETRY_MS = 1000;

class Page {
  constructor() {
    this.mission = new Mission();
    this.stage = new Stage(this.mission, () => this.redraw());
    this.header = new Header(this.mission, (request) => this.send(request), () => this.redraw());
    this.reel = new Reel(this.mission, (request) => this.send(request));
    this.frame = 0;
    /** Whether an update has come and is yet to be drawn. The next is asked for only then. */
    this.owing = false;
    this.socket = this.connect();
    bindRows((name) => this.select(name === this.mission.selection ? "" : name));
    bindGestures(this.stage, {
      zoning: () => this.header.zoning,
      zoned: (box) => this.header.command("keep-out", box),
      picked: (name) => this.select(name),
    });
    addEventListener("keydown", ({key}) => {
      if (key === "Escape" && this.header.zoning) this.header.setZoning(false);
      else if (key === "Escape") this.select("");
    });
  }

  connect() {
    const socket = new WebSocket(`ws://${location.host}/`);
    socket.binaryType = "arraybuffer";
    let opened = false;
    socket.onopen = () => {
      opened = true;
      this.send({ask: "select", name: this.mission.selection});
      this.send({ask: "next"});
    };
    socket.onmessage = ({data}) => {
      const notice = this.mission.apply(data);
      if (notice) this.header.tell(notice);
      this.owing = true;
      this.redraw();
    };
    socket.onclose = () => {
      // One quiet try comes first: when a mission ends, its replay takes over the port at once.
      if (!opened) Object.assign(this.mission, {link: "closed", trouble: ""});
      setTimeout(() => Object.assign(this, {socket: this.connect()}), opened ? RETRY_MS / 2 : RETRY_MS);
      this.redraw();
    };
    return socket;
  }

  /** @param {object} request */
  send(request) {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(request));
  }

  /** @param {string} name */
  select(name) {
    this.mission.select(name);
    this.send({ask: "select", name});
    this.redraw();
  }

  redraw() {
    this.frame = this.frame || requestAnimationFrame(() => this.draw());
  }

  draw() {
    this.frame = 0;
    this.header.show();
    this.reel.show();
    showTables(this.mission);
    drawCharts(this.mission);
    this.stage.draw();
    if (this.owing) this.send({ask: "next"});
    this.owing = false;
  }
}

new Page().redraw();
