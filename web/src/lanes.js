// A row for each message: its state, its timers, and the last minute of its frames.

import { box, byId, defineHatching, draw, firstIndex } from "report";
import { seconds, setAttribute, setText } from "./dom.js";

const WINDOW_US = 75_000_000; // a 60 s deadline fits, with its cause
const GRID_US = 10_000_000;
const [BAND_TOP, BAND_PX, TICK_PX] = [3, 13, 9];
const STYLES = ["live", "cleared", "stopped", "frames-live", "frames-cleared", "chosen"];
const WORDS = { live: "live", cleared: "cleared", stopped: "stopped", idle: "not started", untimed: "" };

class Lane {
  constructor(row) {
    this.name = row.dataset.message;
    this.row = row;
    this.svg = row.querySelector("svg");
    this.cells = ["state", "clears", "stops"].map((name) => row.querySelector(`.${name}`));
    this.grid = draw(this.svg, "path", { class: "grid" });
    this.paths = STYLES.map((style) => [style, draw(this.svg, "path", { class: style })]);
    this.phases = [];
    this.frames = [];
  }

  // The acquisition squitter has no timers, so the unit says nothing of it.
  tell(status) {
    const { clears_in_ms = null, stops_in_ms = null } = status ?? {};
    const state = status ? (this.phases.at(-1)?.state ?? "idle") : "untimed";
    const timers = [clears_in_ms, stops_in_ms].map((ms) => (ms === null ? "" : seconds(1000 * ms)));
    [WORDS[state], ...timers].forEach((text, index) => setText(this.cells[index], text));
    setAttribute(this.row, "data-state", state);
  }

  draw(x, from_us, now_us, chosen) {
    const shapes = Object.fromEntries(STYLES.map((style) => [style, ""]));
    this.phases.forEach(({ time_us, state }, index) => {
      const end_us = this.phases[index + 1]?.time_us ?? now_us;
      if (end_us > from_us) shapes[state] += box(Math.max(x(time_us), -2), x(end_us), BAND_TOP, BAND_PX);
    });
    for (const frame of this.frames.slice(firstIndex(this.frames, (f) => f.time_us >= from_us))) {
      const style = frame.cleared ? "frames-cleared" : "frames-live";
      shapes[style] += `M${x(frame.time_us)},${BAND_TOP + BAND_PX + 2}v${TICK_PX}`;
    }
    if (chosen?.message === this.name) shapes.chosen = `M${x(chosen.time_us)},0v30`;
    for (const [style, path] of this.paths) setAttribute(path, "d", shapes[style]);
  }
}

export class Lanes {
  #lanes = [...document.querySelectorAll("[data-message]")].map((row) => new Lane(row));
  #axis = byId("axis");
  #labels = Array.from({ length: WINDOW_US / GRID_US + 1 }, () =>
    draw(this.#axis, "text", { class: "faint", y: 12 }),
  );
  #width = 0;
  #now_us = 0;

  constructor(frames) {
    this.frames = frames;
    frames.onChoice = () => this.#draw();
    defineHatching(this.#axis);
    new ResizeObserver(([{ contentRect }]) => {
      this.#width = contentRect.width;
      this.#draw();
    }).observe(this.#axis);
    for (const lane of this.#lanes) lane.svg.onpointerdown = (event) => this.#choose(lane, event);
  }

  start({ stops }) {
    for (const lane of this.#lanes) {
      [lane.phases, lane.frames] = [[], []];
      lane.cells[2].title = stops[lane.name] ? `Stops at these ages: ${stops[lane.name]}` : "";
    }
  }

  take({ time_us, states, frames, status }) {
    this.#now_us = time_us;
    for (const lane of this.#lanes) {
      for (const [since_us, name, state] of states) {
        if (name === lane.name) lane.phases.push({ time_us: since_us, state });
      }
      lane.frames.push(...frames.filter((frame) => frame.message === lane.name));
      lane.tell(status.messages[lane.name]);
    }
    this.#draw();
  }

  get #from_us() {
    return Math.max(this.#now_us - WINDOW_US, 0);
  }

  #draw() {
    const x = (time_us) => Math.round((10 * this.#width * (time_us - this.#from_us)) / WINDOW_US) / 10;
    const first_us = Math.ceil(this.#from_us / GRID_US) * GRID_US;
    let grid = "";
    this.#labels.forEach((label, index) => {
      const time_us = first_us + index * GRID_US;
      setAttribute(label, "x", x(time_us) + 2);
      setText(label, x(time_us) < this.#width - 30 ? seconds(time_us, 0) : "");
      grid += `M${x(time_us)},0v40`;
    });
    for (const lane of this.#lanes) {
      setAttribute(lane.grid, "d", grid);
      lane.draw(x, this.#from_us, this.#now_us, this.frames.chosen);
    }
  }

  #choose(lane, { clientX }) {
    const share = (clientX - lane.svg.getBoundingClientRect().left) / this.#width;
    const away = (frame) => Math.abs(frame.time_us - this.#from_us - share * WINDOW_US);
    if (lane.frames.length) this.frames.choose(lane.frames.reduce((a, b) => (away(b) < away(a) ? b : a)));
  }
}
