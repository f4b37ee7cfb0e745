// The visitor's answers. Each is stored at every change, so a crash loses nothing.

import { strToU8, zipSync } from "fflate";
import { download } from "./dom.js";

const PREFIX = "squitterbench.1."; // the number is that of the format

export class Folder {
  #unstored = new Map(); // where storage is full or forbidden

  constructor(exercises, onTrouble) {
    this.exercises = exercises;
    this.onTrouble = onTrouble;
  }

  #get(key) {
    try {
      return this.#unstored.has(key) ? this.#unstored.get(key) : localStorage.getItem(PREFIX + key);
    } catch {
      return null;
    }
  }

  #set(key, text) {
    try {
      if (text === null) localStorage.removeItem(PREFIX + key);
      else localStorage.setItem(PREFIX + key, text);
      this.#unstored.delete(key);
    } catch {
      this.#unstored.set(key, text);
      this.onTrouble();
    }
  }

  text = ({ name, skeleton }) => this.#get(`${name}.py`) ?? skeleton;
  isStarted = (exercise) => this.text(exercise) !== exercise.skeleton;
  hasPassed = (exercise) => this.#get(`${exercise.name}.passed`) === this.text(exercise);
  hintsSeen = ({ name }) => Number(this.#get(`${name}.hints`));

  save = ({ name, skeleton }, text) => this.#set(`${name}.py`, text === skeleton ? null : text);
  savePass = ({ name }, text) => this.#set(`${name}.passed`, text);
  saveHintsSeen = ({ name }, count) => this.#set(`${name}.hints`, String(count));

  // An untouched skeleton stays out: it would only stop a board from starting.
  download() {
    const started = this.exercises.filter(this.isStarted);
    const files = started.map((each) => [`work/${each.name}.py`, strToU8(this.text(each))]);
    download("work.zip", new Blob([zipSync(Object.fromEntries(files))], { type: "application/zip" }));
  }
}
