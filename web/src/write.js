// The exercises: writing, grading, hints, and taking the work in and out.

import { byId } from "report";
import { make, onDrop, say, whileBusy } from "./dom.js";
import { Editor } from "./editor.js";
import { Folder } from "./folder.js";
import { judge } from "./python.js";
import { flyWith } from "./watch.js";

const DRAWING = /\S {2}|[_#]{4}|^ *\^/; // such a line, or a table's, must not wrap
const VERDICTS = { pass: "PASS", fail: "FAIL", unknown: "UNFINISHED" };
// For what Python cannot interrupt, such as one vast multiplication. It stops a loop in 2 s.
const [LONGEST_S, LONGEST_SUITE_S] = [120, 1200];

const exercises = await (await fetch("exercises.json")).json();
const folder = new Folder(exercises, () => {
  byId("kept").textContent = "This browser does not let the page keep your work. Download it before you leave.";
  byId("kept").className = "error";
});
const editor = new Editor(byId("editor"), { onChange: save, onGrade: grade });
const grades = new Map(); // the latest of each exercise
let current = null;

function save(text) {
  folder.save(current, text);
  showMenu();
}

function showMenu() {
  exercises.forEach((exercise, index) => {
    const link = byId("exercises").children[index];
    link.ariaCurrent = exercise === current ? "page" : null;
    link.lastChild.textContent = folder.hasPassed(exercise) ? "✓ passed" : folder.isStarted(exercise) ? "begun" : "";
  });
  byId("download").disabled = !exercises.some(folder.isStarted);
  byId("start-over").disabled = byId("fly").disabled = !folder.isStarted(current);
}

function showHints() {
  const [seen, { hints }] = [folder.hintsSeen(current), current];
  byId("hints").replaceChildren(...hints.slice(0, seen).map((hint) => make("li", {}, hint)));
  byId("hint").textContent = seen < hints.length ? `Show hint ${seen + 1} of ${hints.length}` : "That is all";
  byId("hint").disabled = seen >= hints.length;
}

function showGrade() {
  const { outcome, points, steps = [], detail = "" } = grades.get(current) ?? {};
  say(byId("verdict"), outcome && [VERDICTS[outcome], points].filter(Boolean).join(" · "));
  byId("verdict").className = outcome ?? "";
  byId("grade-help").hidden = Boolean(outcome);
  byId("grade-steps").replaceChildren(
    ...steps.map(({ name, result, points }) => {
      const cells = [`${name}: `, make("span", { className: "status" }, result)];
      return make("li", { className: result, title: `${points} points` }, ...cells);
    }),
  );
  const lines = detail.split("\n").map((line) => make("span", { className: DRAWING.test(line) ? "" : "prose" }, `${line}\n`));
  byId("grade-detail").replaceChildren(...lines);
  byId("grade-detail").hidden = !detail;
}

async function grade() {
  if (!byId("grade-busy").hidden) return;
  const [exercise, text] = [current, editor.text];
  const longestS = exercise.name === "lifecycle" ? LONGEST_SUITE_S : LONGEST_S;
  grades.delete(exercise);
  showGrade();
  editor.mark(null);
  const found = await whileBusy(byId("grade-busy"), `Grading ${exercise.name}…`, (onProgress) =>
    judge.ask("lab.grade", { name: exercise.name, text }, { longestS, onProgress }),
  ).catch((error) => ({ outcome: "unknown", detail: error.message }));
  grades.set(exercise, found);
  if (found.outcome === "pass") folder.savePass(exercise, text);
  showGrade();
  showMenu();
  if (exercise === current && text === editor.text) editor.mark(found.line, found.detail.split("\n")[0]);
}

// This answer as it stands, with the others that have passed.
function fly() {
  const flying = exercises.filter((each) => each === current || folder.hasPassed(each));
  flyWith(Object.fromEntries(flying.map((each) => [each.name, folder.text(each)])));
}

async function load(files) {
  if (!files.length) return;
  const said = byId("keep-said");
  say(said, "Reading…");
  try {
    const { texts, notes } = await judge.ask("folders.read_work", {}, { files: topmost(files) });
    const found = exercises.filter(({ name }) => name in texts);
    const lost = found.filter((each) => folder.isStarted(each) && folder.text(each) !== texts[each.name]);
    const named = (list) => list.map(({ name }) => `${name}.py`).join(", ");
    if (lost.length && !confirm(`Replace your work on ${named(lost)}?`)) return say(said, "Nothing was loaded.");
    for (const each of found) folder.save(each, texts[each.name]);
    say(said, [`Loaded ${named(found)}.`, ...notes].join("\n"));
    editor.text = folder.text(current);
    showMenu();
    if (!found.includes(current)) location.hash = `#write?exercise=${found[0].name}`;
  } catch (error) {
    say(said, `Error: ${error.message}`);
  }
}

// Of a folder's Python files, those that lie least deep. Of single files, all.
function topmost(files) {
  const depth = (file) => file.webkitRelativePath.split("/").length;
  const wanted = files.filter((file) => !file.webkitRelativePath || file.name.endsWith(".py"));
  const least = wanted.reduce((low, file) => Math.min(low, depth(file)), Infinity);
  return wanted.filter((file) => depth(file) === least);
}

export function show(query) {
  if (!current) judge.ask("lab.warm_up", {}).catch(() => {}); // grading reports whatever is wrong
  current = exercises.find(({ name }) => name === query.get("exercise")) ?? current ?? exercises[0];
  byId("file-name").textContent = `${current.name}.py`;
  byId("exercise-title").textContent = current.title;
  editor.open(current.name, folder.text(current));
  showMenu();
  showHints();
  showGrade();
}

byId("exercises").append(
  ...exercises.map(({ name, title }) => make("a", { href: `#write?exercise=${name}`, title }, make("span", {}, name), make("small"))),
);
byId("grade").onclick = grade;
byId("fly").onclick = fly;
byId("grade-busy").querySelector("button").onclick = () => judge.stop();
byId("download").onclick = () => folder.download();
byId("hint").onclick = () => {
  folder.saveHintsSeen(current, folder.hintsSeen(current) + 1);
  showHints();
};
byId("start-over").onclick = () => {
  if (confirm(`Replace your ${current.name}.py with the skeleton?`)) editor.text = current.skeleton;
};
for (const kind of ["folder", "files"]) {
  const input = byId(`${kind}-input`);
  byId(`load-${kind}`).onclick = () => input.click();
  input.onchange = () => {
    load([...input.files]);
    input.value = "";
  };
}
onDrop(byId("write-screen").querySelector("aside"), load);
// Another tab has saved. Without this, the next keystroke here would undo that.
addEventListener("storage", () => {
  editor.text = folder.text(current);
  showMenu();
});
