// Runs squitterbench in Pyodide, and answers one request at a time: see squitterbench/browser.

import { unzipSync } from "fflate";
import { loadMicroPython } from "./micropython.js";

const LOOK_MS = 250; // as in board/firmware/blame.py
const SIGALRM = 14;
const FLIGHT_FILES = ["pyodide.asm.wasm", "python_stdlib.zip", "bench.zip"];
const LIBRARY_FILES = ["libraries.zip", "micropython.wasm"];
const WASM = "application/wasm";
const VISITORS_FOLDER = "/files";

const address = (name) => new URL(`python/${name}`, location.href).href;
const progress = { expected: 0, done: 0 };

// Pyodide fetches its own files and says nothing meanwhile, so bytes are counted here.
const plainFetch = fetch;
globalThis.fetch = async (...request) => {
  const response = await plainFetch(...request);
  if (!response.ok) throw new Error(`${response.url} could not be fetched (${response.status})`);
  count(response.clone().body.getReader()).catch(() => {});
  // Older web servers do not know this type, and the browser insists on it.
  const isMistyped = response.url.endsWith(".wasm") && response.headers.get("Content-Type") !== WASM;
  return isMistyped ? new Response(response.body, { headers: { "Content-Type": WASM } }) : response;
};

async function count(reader) {
  for (let piece; !(piece = await reader.read()).done; ) {
    progress.done += piece.value.length;
    postMessage({ progress: Math.min(progress.done / progress.expected, 1) });
  }
}

const expect = (names) => names.forEach((name) => (progress.expected += FILE_SIZES[name]));
const bytesOf = async (name) => new Uint8Array(await (await fetch(address(name))).arrayBuffer());

function unpack({ FS }, files, folder) {
  for (const [name, bytes] of Object.entries(files)) {
    const path = `${folder}/${name}`;
    FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    FS.writeFile(path, bytes, { canOwn: true });
  }
}

// Python reads this cell very often, and takes a number in it for a signal. Its handler stops
// endless loops. A real shared buffer would need headers that GitHub Pages does not send.
function alarmClock() {
  let [reads, rungMs] = [0, 0];
  return {
    get 0() {
      if (++reads % 64 || performance.now() - rungMs < LOOK_MS) return 0;
      rungMs = performance.now();
      return SIGALRM;
    },
    set 0(_) {},
  };
}

async function loadPython() {
  expect(FLIGHT_FILES);
  const bench = bytesOf("bench.zip").then(unzipSync);
  const [{ loadPyodide }, { default: createPyodideModule }] = await Promise.all(
    ["pyodide.js", "pyodide.asm.js"].map((name) => import(address(name))),
  );
  const python = await loadPyodide({ indexURL: address(""), jsglobals: {}, createPyodideModule });
  unpack(python, await bench, "/app");
  python.FS.mkdir(VISITORS_FOLDER);
  python.runPython(`import sys; sys.path += ["/app/host", "/app/firmware"]`);
  python.setInterruptBuffer(alarmClock());
  return python;
}

async function loadLibraries() {
  expect(LIBRARY_FILES);
  const [files, micropython, python] = await Promise.all([
    bytesOf("libraries.zip").then(unzipSync),
    bytesOf("micropython.wasm").then(loadMicroPython),
    pythonLoaded,
  ]);
  unpack(python, files, "/app/libraries");
  python.runPython(`sys.path.append("/app/libraries")`);
  python.registerJsModule("page", micropython ? { micropython } : {});
}

const pythonLoaded = loadPython();
let librariesLoaded = null;

async function serve({ request, given, files, needsLibraries }) {
  if (needsLibraries) await (librariesLoaded ??= loadLibraries());
  const python = await pythonLoaded;
  postMessage({ started: true });
  const { FS } = python;
  // Files are read where they lie, so a large one takes no memory.
  if (files) FS.mount(FS.filesystems.WORKERFS, { files }, VISITORS_FOLDER);
  const answer = python.pyimport("squitterbench.browser.answer");
  try {
    return JSON.parse(
      answer(request, JSON.stringify(files ? { ...given, folder: VISITORS_FOLDER } : given)),
    );
  } finally {
    answer.destroy();
    if (files) FS.unmount(VISITORS_FOLDER);
  }
}

onmessage = ({ data }) =>
  serve(data).then(postMessage.bind(self), (error) => {
    console.error(error);
    const cause = String(error.message ?? error).trim().split("\n").at(-1);
    postMessage({ error: `Python stopped in this browser: ${cause}`, isFatal: true });
  });
