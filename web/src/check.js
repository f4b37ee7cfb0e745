// `squitter report` on the visitor's files, and `squitter explain` on what they paste.

import { byId } from "report";
import { download, make, onDrop, say, whileBusy } from "./dom.js";
import { judge } from "./python.js";
import { flight } from "./watch.js";

const form = byId("check-form");
let capture = null;
let page = null;
let jobs = 0;

async function present(doing, request, given, files) {
  const number = ++jobs;
  const printed = byId("check-printed");
  say(printed, "");
  byId("report").replaceChildren();
  byId("save-report").hidden = byId("check-intro").hidden = true;
  const ending = await whileBusy(byId("check-busy"), doing, (onProgress) =>
    judge.ask(request, given, { files, onProgress }),
  ).catch((error) => ({ status: 2, printed: `Error: ${error.message}` }));
  if (number !== jobs) return;
  printed.className = ending.status ? "error" : ending.page ? "remarks" : "terminal";
  say(printed, ending.printed.trimEnd());
  if (ending.page) showReport(ending.page);
  if (matchMedia("(max-width: 900px)").matches) printed.scrollIntoView();
}

function showReport(html) {
  if (page) URL.revokeObjectURL(page.address);
  const blob = new Blob([html], { type: "text/html" });
  page = { blob, address: URL.createObjectURL(blob) };
  const sandbox = "allow-scripts allow-downloads allow-modals";
  byId("report").replaceChildren(make("iframe", { title: "The report", sandbox, src: page.address }));
  byId("save-report").hidden = false;
}

function checkCapture() {
  const { kind, faa, fed, rules, typed, others } = form.elements;
  const isRecording = kind.value === "recording";
  faa.disabled = !isRecording;
  if (!capture) return;
  const flags = [
    isRecording && "--recording",
    isRecording && faa.checked && "--faa",
    fed.value && `--input=${fed.value}`,
    rules.value && `--rules=${rules.value}`,
  ].filter(Boolean);
  const files = [capture, ...[...others.files].filter(({ name }) => name !== capture.name)];
  const given = { capture: capture.name, flags, typed: typed.value };
  present(`Checking ${capture.name}…`, "commands.report", given, files);
}

function takeCapture([file]) {
  if (!file) return;
  capture = file;
  byId("capture-name").textContent = file.name;
  checkCapture();
}

// Further files can be named in the flags, and are offered as the input.
function offerOthers() {
  const names = [...form.elements.others.files].map(({ name }) => name);
  byId("own-inputs").replaceChildren(...names.map((name) => new Option(name, `./${name}`)));
  if (names.length) form.elements.fed.value = `./${names[0]}`;
}

function explain(event) {
  event.preventDefault();
  const given = { text: byId("pasted").value || byId("pasted").placeholder, typed: byId("explain-flags").value };
  present("Reading it…", "commands.explain", given);
}

export function show(query) {
  if (!query.has("flight")) return;
  history.replaceState(null, "", "#check");
  present("Flying it to the end, and checking it…", "commands.report_flight", flight());
}

form.onsubmit = (event) => event.preventDefault();
form.onchange = ({ target }) => {
  if (target.name === "capture") {
    takeCapture(target.files);
    target.value = ""; // so that the same file can be chosen again
    return;
  }
  if (target.name === "others") offerOthers();
  checkCapture();
};
onDrop(byId("check-screen"), takeCapture);
byId("explain-form").onsubmit = explain;
byId("pasted").onkeydown = (event) => {
  if (event.key === "Enter" && !event.shiftKey) explain(event);
};
byId("save-report").onclick = () => download("report.html", page.blob);
byId("check-busy").querySelector("button").onclick = () => judge.stop();
