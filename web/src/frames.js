// The frames as they go by, and the one that is open as bits and pulses.

import { byId, drawFrame } from "report";
import { download, make, seconds, setText } from "./dom.js";

const LISTED = 7;
const LIST_EVERY_MS = 120;
const OPEN_EVERY_MS = 1500; // until one is chosen, the panel follows the flight at a pace to be read

const rowOf = (frame) => document.querySelector(`[data-message="${frame.message}"] .name`);
const titleOf = (frame) =>
  (rowOf(frame)?.textContent ?? "Other") + (frame.damaged ? ", bad parity" : frame.cleared ? ", cleared" : "");

export class Frames {
  chosen = null;
  onChoice = () => {};
  #all = [];
  #open = null;
  #list = byId("frame-list");
  #listing = null;
  #openedMs = -Infinity;

  constructor(fieldsOf) {
    this.fieldsOf = fieldsOf;
    for (let row = 0; row < LISTED; row++) {
      const button = make("button", { hidden: true }, make("span"), make("span"), make("code"));
      button.onclick = () => this.choose(button.frame);
      this.#list.append(button);
    }
    this.#list.onpointerleave = () => this.#listSoon();
    this.#list.addEventListener("focusout", () => this.#listSoon());
    byId("previous").onclick = () => this.#move(-1);
    byId("next").onclick = () => this.#move(1);
    byId("follow").onclick = () => this.choose(null);
    byId("save-frames").onclick = () => this.#save();
  }

  start() {
    [this.#all, this.#openedMs] = [[], -Infinity];
    this.choose(null);
    this.#listSoon();
  }

  take({ frames }) {
    if (!frames.length) return;
    if (!this.#all.length) performance.mark("first frame");
    for (const frame of frames) frame.number = this.#all.push(frame);
    this.#listSoon();
    if (!this.chosen && performance.now() - this.#openedMs > OPEN_EVERY_MS) this.#show(frames.at(-1));
  }

  choose(frame) {
    this.chosen = frame;
    byId("follow").disabled = !frame;
    if (this.#all.length) this.#show(frame ?? this.#all.at(-1));
    this.onChoice();
  }

  #move(by) {
    const frame = this.#open && this.#all[this.#open.number - 1 + by];
    if (frame) this.choose(frame);
  }

  #listSoon() {
    this.#listing ??= setTimeout(() => {
      this.#listing = null;
      setText(byId("frame-count"), this.#all.length.toLocaleString("en"));
      // The list stands still under the pointer or the keyboard, so that a frame can be picked.
      const isHeld = matchMedia("(hover)").matches && this.#list.matches(":hover");
      if (isHeld || this.#list.querySelector(":focus-visible")) return;
      [...this.#list.children].forEach((button, row) => {
        const frame = (button.frame = this.#all.at(-1 - row));
        button.hidden = !frame;
        if (!frame) return;
        button.className = frame.damaged ? "damaged" : frame.cleared ? "cleared" : "";
        const texts = [seconds(frame.time_us, 2), titleOf(frame), frame.hex];
        texts.forEach((text, cell) => setText(button.children[cell], text));
      });
    }, LIST_EVERY_MS);
  }

  async #show(frame) {
    [this.#open, this.#openedMs] = [frame, performance.now()];
    const fields = await this.fieldsOf(frame.hex).catch(() => null); // the flight reports its own end
    if (frame !== this.#open || !fields) return;
    const place = frame.position?.map((degrees) => `${degrees.toFixed(5)}°`).join(", ");
    setText(byId("frame-title"), `Frame ${frame.number}: ${titleOf(frame)}`);
    setText(byId("frame-hex"), frame.hex);
    setText(byId("frame-facts"), `at ${seconds(frame.time_us, 6)}${place ? `, from ${place}` : ""}`);
    drawFrame(frame.hex, fields);
    byId("frame").hidden = false;
  }

  #save() {
    const rows = this.#all.map(({ time_us, hex }) => `${(time_us / 1e6).toFixed(6)},${hex},sim,,\n`);
    download("frames.csv", new Blob([`${byId("save-frames").dataset.header}\n`, ...rows]));
  }
}
