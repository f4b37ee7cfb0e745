// The flight: its clock, its link, and handing what the unit did to the parts that draw it.

import { byId } from "report";
import { say, seconds, setAttribute, setText, whileBusy } from "./dom.js";
import { Frames } from "./frames.js";
import { Lanes } from "./lanes.js";
import { GroundTrack } from "./map.js";
import { Python } from "./python.js";
import { Switches } from "./switches.js";

const USUAL = { scenario: "demo", rules: byId("rules").options[0].value };
const LONGEST_ANSWER_S = 60;
const LONGEST_BEAT_MS = 250; // after a longer wait, as in a hidden tab, the flight does not leap

const python = new Python();
const frames = new Frames((digits) => ask("flight.fields", { digits }));
const views = [new GroundTrack(), new Lanes(frames), new Switches(change), frames];

let link = null; // scenario, rules and event: see squitterbench/browser/plan.py
let work = {}; // the visitor's answers that fly, by exercise. A link never holds them.
let now = null; // the unit's latest answer; null while there is no flight
let wanted_us = 0;
let [isPlaying, isAsking, lastBeatMs, starts] = [true, false, 0, 0];

export const flight = () => ({ link: link ?? USUAL, work });

function ask(request, given, onProgress) {
  const needsLibraries = Object.keys(work).length > 0;
  return python.ask(request, given, { needsLibraries, longestS: LONGEST_ANSWER_S, onProgress });
}

function addressOf({ scenario, rules, event }) {
  const events = event?.length ? `&events=${encodeURIComponent(JSON.stringify(event))}` : "";
  return `#watch?${new URLSearchParams({ scenario, rules })}${events}`;
}

function linkIn(query) {
  const [scenario, rules] = ["scenario", "rules"].map((key) => query.get(key) ?? USUAL[key]);
  try {
    return { scenario, rules, event: JSON.parse(query.get("events") ?? "[]") };
  } catch {
    return null;
  }
}

function take(answer) {
  now = answer;
  for (const view of views) view.take(answer);
  setText(byId("clock"), `${seconds(now.time_us)} of ${seconds(now.duration_us, 0)}`);
  byId("elapsed").value = now.time_us / now.duration_us;
  setText(byId("play"), hasEnded() ? "Fly again" : isPlaying ? "Pause" : "Play");
}

function keepLink(answer) {
  link = answer.link;
  byId("to-watch").hash = addressOf(link);
  if (!byId("watch-screen").hidden) history.replaceState(null, "", addressOf(link));
  byId("scenario").value = link.scenario;
  byId("rules").value = link.rules;
  byId("undo").disabled = !link.event?.length;
}

const hasEnded = () => now !== null && now.time_us >= now.duration_us;

function fail(error) {
  now = null;
  say(byId("watch-error"), error.message);
  setText(byId("play"), "Fly again");
}

// The unit starts afresh, and hurries to `at_us`.
async function start(newLink, at_us = 0) {
  const number = ++starts;
  now = null;
  say(byId("watch-error"), "");
  const names = Object.keys(work).map((name) => `${name}.py`);
  byId("own-code").hidden = !names.length;
  setText(byId("own-files"), names.join(", "));
  try {
    const answer = await whileBusy(byId("watch-busy"), "Powering up…", (onProgress) =>
      ask("flight.start", { link: newLink, work }, onProgress),
    );
    if (number !== starts) return;
    for (const view of views) view.start(answer);
    wanted_us = at_us;
    keepLink(answer);
    take(answer);
  } catch (error) {
    if (number === starts) fail(error);
  }
}

async function change(event) {
  if (!now) return;
  const number = starts;
  try {
    const answer = await ask("flight.change", { event });
    if (number !== starts) return;
    say(byId("watch-error"), "");
    keepLink(answer);
    take(answer);
  } catch (error) {
    say(byId("watch-error"), error.message.replace(/^the link: event\[\d+\]\./, ""));
  }
}

async function beat(timeMs) {
  requestAnimationFrame(beat);
  const passedMs = Math.min(timeMs - lastBeatMs, LONGEST_BEAT_MS);
  lastBeatMs = timeMs;
  if (!now || byId("watch-screen").hidden) return;
  const speed = Number(document.querySelector("[name=speed]:checked").value);
  // A slow machine flies more slowly, and so has little to make up after a pause.
  const isKeepingUp = wanted_us - now.time_us < 1000 * LONGEST_BEAT_MS * speed;
  if (isPlaying && isKeepingUp) wanted_us += Math.round(1000 * passedMs * speed);
  wanted_us = Math.min(wanted_us, now.duration_us);
  setAttribute(byId("clock"), "aria-busy", wanted_us > now.time_us);
  if (isAsking || wanted_us <= now.time_us) return;
  const number = starts;
  isAsking = true;
  try {
    const answer = await ask("flight.advance", { until_us: wanted_us });
    if (number === starts) take(answer);
  } catch (error) {
    if (number === starts) fail(error);
  } finally {
    isAsking = false;
  }
}

function restart(changes = {}, at_us = 0) {
  if (!at_us) isPlaying = true;
  return start({ ...(link ?? USUAL), ...changes }, at_us);
}

function playOrPause() {
  if (!now || hasEnded()) return restart();
  isPlaying = !isPlaying;
  setText(byId("play"), isPlaying ? "Pause" : "Play");
}

async function share() {
  const button = byId("share");
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Copy the address bar";
  }
  setTimeout(() => (button.textContent = "Copy link"), 2500);
}

export function flyWith(answers) {
  work = answers;
  history.pushState(null, "", addressOf(link ?? USUAL));
  restart();
  dispatchEvent(new HashChangeEvent("hashchange"));
}

export async function show(query) {
  const wanted = linkIn(query);
  if (!wanted) return fail(new Error("The link is damaged: was it cut short when it was copied?"));
  const isKnown = starts && (!query.size || addressOf(wanted) === addressOf(link ?? USUAL));
  if (!isKnown) await restart(wanted);
}

byId("play").onclick = playOrPause;
byId("restart").onclick = () => restart();
byId("undo").onclick = () => restart({ event: [] });
byId("share").onclick = share;
byId("as-installed").onclick = () => flyWith({});
byId("scenario").onchange = ({ target }) => restart({ scenario: target.value, event: [] });
byId("rules").onchange = ({ target }) => restart({ rules: target.value }, wanted_us);
addEventListener("keydown", (event) => {
  if (event.key !== " " || event.target !== document.body || byId("watch-screen").hidden) return;
  event.preventDefault();
  playOrPause();
});
requestAnimationFrame(beat);
