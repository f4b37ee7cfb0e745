// Each switch adds an event to the scenario, in the words of a scenario file.

import { byId } from "report";
import { seconds, setAttribute, setText } from "./dom.js";

// The flag alone would leave an aircraft taxiing at cruising speed.
const LANDED = { on_ground: true, groundspeed_kt: 15, vertical_rate_fpm: 0 };
const AIRBORNE = { on_ground: false, groundspeed_kt: 250 };

const isOn = (button) => button.getAttribute("aria-pressed") === "true";

export class Switches {
  #inputs = [...document.querySelectorAll("[data-input]")];

  constructor(change) {
    for (const button of this.#inputs) {
      const name = button.dataset.input;
      button.onclick = () => change(isOn(button) ? { restore: name } : { fail: name, by: byId("way").value });
    }
    byId("restore").onclick = () => change({ restore: "everything" });
    byId("ground").onclick = () => change({ set: isOn(byId("ground")) ? AIRBORNE : LANDED });
    byId("standby").onclick = () => change({ standby: !isOn(byId("standby")) });
    byId("squawk").onchange = ({ target }) => change({ squawk: target.value });
    byId("advisory").onchange = ({ target }) => change({ advisory: target.value });
  }

  start() {
    this.shown = {};
  }

  take({ switches, status }) {
    for (const button of this.#inputs) {
      const name = button.dataset.input;
      const age_ms = status.ages_ms[name];
      setAttribute(button, "aria-pressed", switches.failed.includes(name));
      setAttribute(button, "data-fed", switches.fed.includes(name));
      setText(button.lastElementChild, typeof age_ms === "number" ? seconds(1000 * age_ms) : "");
    }
    setAttribute(byId("ground"), "aria-pressed", switches.on_ground === true);
    setAttribute(byId("standby"), "aria-pressed", switches.standby);
    // Only when they change, or nothing could be typed.
    if (switches.squawk !== this.shown.squawk) byId("squawk").value = switches.squawk ?? "";
    if (switches.advisory !== this.shown.advisory) {
      const options = [...byId("advisory").options];
      const named = options.find(({ dataset }) => dataset.bits === String(switches.advisory ?? 0));
      byId("advisory").value = named?.value ?? "clear";
    }
    this.shown = switches;
  }
}
