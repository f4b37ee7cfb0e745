// The ground track: where the aircraft is, and where its frames put it.

import { byId, draw } from "report";
import { seconds, setAttribute, setText } from "./dom.js";

const NM_PER_DEG = 60;
const MARGIN_PX = 46;
const NARROWEST_NM = 0.4;
const TRAIL_US = 500_000; // between the points of the true track
const HEARD_US = 2_000_000; // a longer silence breaks the line
const RING_US = 450_000;
const SCALES_NM = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200];
const AIRCRAFT =
  "M0,-13c1.4,0 2,2 2,4v5l11,7v2.6l-11,-3.4v6l3.4,2.8v2l-5.4,-1.4l-5.4,1.4v-2l3.4,-2.8v-6" +
  "l-11,3.4v-2.6l11,-7v-5c0,-2 0.6,-4 2,-4z";

const whole = (value, unit) =>
  typeof value === "number" ? `${Math.round(value).toLocaleString("en")} ${unit}` : "";

export class GroundTrack {
  #svg = byId("map");
  #parts = Object.fromEntries(
    ["grid", "fed", "sent", "ring", "origin", "aircraft", "rule"].map((style) => [
      style,
      draw(this.#svg, "path", { class: style }),
    ]),
  );
  #scale = draw(this.#svg, "text", { class: "faint", x: 12 });
  #size = { width: 0, height: 0 };
  #now = null;

  constructor() {
    this.#parts.aircraft.setAttribute("d", AIRCRAFT);
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = contentRect;
      this.#draw();
    }).observe(this.#svg);
  }

  start({ position }) {
    [this.origin, this.fed, this.sent] = [position, [], []];
  }

  take(now) {
    this.#now = now;
    for (const { time_us, position } of now.frames) {
      if (position) this.sent.push(this.#point(position, time_us));
    }
    if (now.position && now.time_us - (this.fed.at(-1)?.time_us ?? -Infinity) >= TRAIL_US) {
      this.fed.push(this.#point(now.position, now.time_us));
    }
    const { flight_id, squawk, altitude_ft, groundspeed_kt } = now.values;
    const height = now.status.on_ground ? "on the ground" : whole(altitude_ft, "ft");
    setText(byId("aircraft"), flight_id ?? "");
    setText(byId("readings"), [height, whole(groundspeed_kt, "kt"), squawk].filter(Boolean).join(" · "));
    const silence_us = now.time_us - (this.sent.at(-1)?.time_us ?? 0);
    const lost = silence_us > HEARD_US ? `No position heard for ${seconds(silence_us, 0)}` : "";
    setText(byId("lost"), now.status.standby.length ? "Standby" : lost);
    this.#draw();
  }

  // In nautical miles east and south of the start.
  #point([latitude, longitude], time_us) {
    const [north_deg, east_deg] = (this.origin ??= [latitude, longitude]);
    const across = Math.cos((north_deg * Math.PI) / 180) * (((longitude - east_deg + 540) % 360) - 180);
    return { time_us, x: NM_PER_DEG * across, y: NM_PER_DEG * (north_deg - latitude) };
  }

  #draw() {
    const { width, height } = this.#size;
    if (!this.#now?.position || !width) return;
    const here = this.#point(this.#now.position, this.#now.time_us);
    const fed = [...this.fed, here];
    const [across, down] = ["x", "y"].map((key) => {
      const values = fed.map((point) => point[key]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return { middle: (low + high) / 2, span: Math.max(high - low, NARROWEST_NM) };
    });
    const pxPerNm = Math.min((width - 2 * MARGIN_PX) / across.span, (height - 2 * MARGIN_PX) / down.span);
    const x = (nm) => (width / 2 + (nm - across.middle) * pxPerNm).toFixed(1);
    const y = (nm) => (height / 2 + (nm - down.middle) * pxPerNm).toFixed(1);
    const at = (point) => `${x(point.x)},${y(point.y)}`;
    const isJoined = (points, i) => i && points[i].time_us - points[i - 1].time_us < HEARD_US;
    const circle = (point, r) => `M${at(point)}m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;

    const step_nm = SCALES_NM.find((nm) => nm * pxPerNm >= 40) ?? SCALES_NM.at(-1);
    const step_px = step_nm * pxPerNm;
    let grid = "";
    for (let left = x(0) % step_px; left < width; left += step_px) grid += `M${left},0v${height}`;
    for (let top = y(0) % step_px; top < height; top += step_px) grid += `M0,${top}h${width}`;
    const ringShare = Math.min((here.time_us - (this.sent.at(-1)?.time_us ?? -Infinity)) / RING_US, 1);
    const shapes = {
      grid,
      fed: `M${fed.map(at).join("L")}`,
      sent: this.sent.map((point, i) => (isJoined(this.sent, i) ? "L" : "M") + at(point)).join(""),
      origin: this.sent.length ? circle(this.sent.at(-1), 3.5) : "",
      ring: circle(here, 12 + 18 * ringShare),
      rule: `M12,${height - 14}v4h${step_px}v-4`,
    };
    for (const [style, d] of Object.entries(shapes)) setAttribute(this.#parts[style], "d", d);
    setAttribute(this.#parts.ring, "opacity", (1 - ringShare).toFixed(2));
    const turned = `translate(${at(here)}) rotate(${this.#now.values.track_deg ?? 0})`;
    setAttribute(this.#parts.aircraft, "transform", turned);
    setAttribute(this.#scale, "y", height - 19);
    setText(this.#scale, `${step_nm} NM`);
  }
}
