// Compiles the modules that the page imports, in the Python that will run them. Compiling would
// otherwise be most of the wait at every visit. It also shows that they do import there.

import { loadPyodide } from "pyodide";

const python = await loadPyodide();
python.FS.mkdir("/tree");
python.FS.mount(python.FS.filesystems.NODEFS, { root: process.argv[2] }, "/tree");
python.runPython(`
import importlib, importlib.machinery, importlib.util, marshal, pathlib, pkgutil, sys, zipimport

sys.path += ["/tree/bench/host", "/tree/bench/firmware"]

def save(code, path):
    # These flags say that the source need not be looked at.
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(importlib.util.MAGIC_NUMBER + bytes([1]) + bytes(11) + marshal.dumps(code))

def compile_and_save(self, source, path, *_, **__):
    code = compile(source, path, "exec", dont_inherit=True)
    save(code, pathlib.Path(importlib.util.cache_from_source(path)))
    return code

importlib.machinery.SourceFileLoader.source_to_code = compile_and_save

# A flight starts before the libraries have been fetched.
import squitterbench.browser.flight
sys.path.append("/tree/libraries")
for module in pkgutil.iter_modules(squitterbench.browser.__path__):
    importlib.import_module(f"squitterbench.browser.{module.name}")
import squitterbench.board.pio_room, squitterbench.board.pulses
import squitterbench.cli.explain, squitterbench.cli.report
import squitterfw.status, squitterfw.unit

for module in list(sys.modules.values()):
    if isinstance(loader := getattr(module, "__loader__", None), zipimport.zipimporter):
        source = pathlib.Path(module.__file__.replace(loader.archive, "/tree/python_stdlib"))
        code = compile(source.read_bytes(), module.__file__, "exec", dont_inherit=True)
        save(code, source.with_suffix(".pyc"))
`);
