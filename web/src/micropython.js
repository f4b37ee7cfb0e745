// The very MicroPython that `squitter lab grade` runs, for the step with the heap locked.

import { ConsoleStdout, Directory, File, OpenFile } from "@bjorn3/browser_wasi_shim";
import { PreopenDirectory, WASI } from "@bjorn3/browser_wasi_shim";

const MOST_PRINTED = 8_000_000;

function folderOf(files) {
  const top = new Map();
  for (const [path, text] of Object.entries(files)) {
    const names = path.split("/");
    let folder = top;
    for (const name of names.slice(0, -1)) {
      if (!folder.has(name)) folder.set(name, new Directory(new Map()));
      folder = folder.get(name).contents;
    }
    folder.set(names.at(-1), new File(new TextEncoder().encode(text)));
  }
  return top;
}

function run(module, { arguments: argv, folder, files }) {
  let printed = "";
  const decoder = new TextDecoder();
  const output = new ConsoleStdout((bytes) => {
    if (printed.length < MOST_PRINTED) printed += decoder.decode(bytes, { stream: true });
  });
  const input = new OpenFile(new File([]));
  const opened = [input, output, output, new PreopenDirectory(folder, folderOf(files))];
  const wasi = new WASI(argv, [], opened, { debug: false });
  const imports = { wasi_snapshot_preview1: wasi.wasiImport };
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] ??= () => {
      throw new WebAssembly.RuntimeError(`${name} is not offered`);
    };
  }
  try {
    wasi.start(new WebAssembly.Instance(module, imports));
  } catch (error) {
    // It crashed. The grader sees that from what it had printed by then.
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
  }
  return printed;
}

// Gives a function from a job, in JSON, to what it printed; or null, if the browser is too old.
export async function loadMicroPython(bytes) {
  if (!WebAssembly.validate(bytes)) return null;
  const module = await WebAssembly.compile(bytes);
  return (job) => run(module, JSON.parse(job));
}
