"""An answer's contract once more, on a 32-bit MicroPython whose heap is locked as on a board."""

import ast
import json
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from squitterbench.board.firmware import Firmware, emitters, machine_words
from squitterbench.board.firmware.blame import FirmwareError, blamed
from squitterbench.board.firmware.sources import MAIN, PACKAGE, Source
from squitterbench.lab.contracts import Contract

# Gets files by their paths. Puts their folder on sys.path, imports `launch`, and returns what that
# printed.
MicroPython = Callable[[dict[str, str]], str]

_LAUNCH = """
import builtins, gc, json, sys, micropython
gc.disable()  # in WebAssembly the collector misses what only the stack holds, and frees it
import machine_words
from machine_words import heap
heap.micropython = micropython
builtins.machine_words = machine_words
for name in {casts!r}:
    setattr(builtins, name, machine_words.unchanged)
error = None  # a new name would itself take heap, and the traceback would be lost
try:
    assert sys.maxsize == 2**31 - 1
{body}
except BaseException as error:
    heap.unlock()
    print("\\n\\x1eerror")
    sys.print_exception(error)
"""
_CONTRACT = """
    import calls, stand_ins
    class Micropython:
        const = staticmethod(lambda value: value)
        alloc_emergency_exception_buf = const
        schedule = staticmethod(lambda function, argument: function(argument))
    sys.modules["micropython"] = Micropython
    sys.modules["machine"] = sys.modules["time"] = sys.modules["utime"] = stand_ins
    def load(name):
        name = "squitterfw." + name
        return sys.modules.get(name) or __import__(name, None, None, ("_",))
    method = getattr(calls.Calls(load, heap, stand_ins.world), {method!r})
    for case in json.loads({cases!r}):
        print("\\n\\x1eresult", json.dumps(method(*case)))
"""
_PLACE = re.compile(rf'File "(?:[^"]*/)?{PACKAGE}/(.+?)", line (\d+)')
_HEAP = "on a board this stops with MemoryError, because the heap is locked"
_MAKERS = {
    ast.ListComp: "a list comprehension",
    ast.SetComp: "a set comprehension",
    ast.DictComp: "a dict comprehension",
    ast.GeneratorExp: "a generator",
    ast.Lambda: "a lambda",
    ast.FunctionDef: "a function inside a function",
    ast.List: "a new list",
    ast.Set: "a new set",
    ast.Dict: "a new dict",
    ast.JoinedStr: "a new string",
    ast.Slice: "a slice",
    ast.Starred: "a * before a name",
    ast.Div: "the float that `/` makes",
}
_CLOSURES = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp, ast.Lambda, ast.FunctionDef)
_ALLOCATING = """enumerate reversed divmod zip map filter sorted iter list tuple set dict bytes
bytearray memoryview array str repr bin hex oct format float items keys values append extend insert
add copy join split to_bytes pack unpack floor ceil""".split()  # noqa: SIM905


def fault(contracts: Sequence[Contract], micropython: MicroPython) -> str:
    """Empty if there is none. The contracts are those of one exercise."""
    tried = [(each, case) for each in contracts for case in each.cases_on_micropython()]
    if not tried:
        return ""
    firmware, cases = contracts[0].firmware, json.dumps([case for _, case in tried])
    body = _CONTRACT.format(method=contracts[0].method, cases=cases)
    output = micropython(files(firmware, body, "calls.py", "stand_ins.py"))
    results = re.findall(r"^\x1eresult (.*)", output, re.MULTILINE)
    for (contract, case), result in zip(tried, results, strict=False):
        if complaint := contract.complaint(case, json.loads(result)):
            return (
                f"On MicroPython, though not on this Python: {contract.described(case)} {complaint}"
            )
    if len(results) >= len(tried):
        return ""
    contract, case = tried[len(results)]
    error, occasion = failure(firmware, output), contract.occasion(case)
    return str(error) if "\n" in occasion else f"{error}\n{occasion}"  # a story is not shrunk here


def files(firmware: Firmware, body: str, *helpers: str) -> dict[str, str]:
    """``body`` is what `launch` is to do, and ``helpers`` are files of this package."""
    paths = [Path(machine_words.__file__), *(Path(__file__).with_name(name) for name in helpers)]
    found = {path.name: path.read_text("utf-8") for path in paths}
    for name, parts in firmware.modules.items():
        if name != MAIN and not name.startswith(("hw/", "link/", "station/")):
            found[f"{PACKAGE}/{name}"] = "".join(part.plain_text for part in parts)
    return found | {"launch.py": _LAUNCH.format(casts=emitters.CASTS[1:], body=body)}


def failure(firmware: Firmware, output: str) -> Exception:
    traceback = output.partition("\n\x1eerror")[2].strip()
    last = traceback.rpartition("\n")[2] or "it does not come to an end"
    places = [firmware.place_of(name, int(line)) for name, line in _PLACE.findall(traceback)]
    cause = f"this fails on MicroPython: {last}"
    if "heap is locked" in last:
        own = {str(source.path): source for source in firmware.changed.values()}
        if not any(file in own for file, _ in places):
            places += _closures(own)[:1]
        file, line = ([p for p in places if p[0] in own] or [("", 0)])[-1]
        makers = list(dict.fromkeys(_makers(own[file], line))) if file else []
        what = " and ".join(makers) or "an integer of 2**30 or more, or a new tuple or string"
        cause = f"{_HEAP}. What takes heap here is {what}"
    return blamed(firmware, cause, places) or FirmwareError(cause, firmware.folder)


def _closures(own: dict[str, Source]) -> list[tuple[str, int]]:
    """These take heap as their function is entered, so no traceback names their line."""
    return [
        (file, node.lineno)
        for file, source in own.items()
        for function in ast.walk(ast.parse(source.text))
        if isinstance(function, ast.FunctionDef) and function.name != "__init__"
        for node in ast.walk(function)
        if isinstance(node, _CLOSURES) and node is not function
    ]


def _makers(source: Source, line: int) -> Iterator[str]:
    """What on that line can be seen to take heap."""
    tree = ast.parse(source.text)
    loops = [each.iter for each in ast.walk(tree) if isinstance(each, ast.For)]
    assignments = (each for each in ast.walk(tree) if isinstance(each, ast.Assign))
    unpacked = [each.value for each in assignments if isinstance(each.targets[0], ast.Tuple)]
    for node in ast.walk(tree):
        if getattr(node, "lineno", 0) != line:
            continue
        if maker := _MAKERS.get(type(getattr(node, "op", node))):
            yield maker
        elif isinstance(node, ast.Tuple) and node not in unpacked and _is_made_afresh(node):
            yield "a new tuple"
        elif isinstance(node, ast.Constant) and isinstance(node.value, float):
            yield "a float"
        elif isinstance(node, ast.Call):
            name = ast.unparse(node.func).rpartition(".")[2]
            if name in _ALLOCATING:
                yield f"`{name}`"
            elif name == "range" and (node not in loops or _has_a_varying_step(node)):
                yield "a `range` that is not a plain loop with a fixed step"


def _is_made_afresh(node: ast.Tuple) -> bool:
    """The compiler makes a tuple of constants once."""
    varies = any(isinstance(each, ast.Name) for each in ast.walk(node))
    return varies and isinstance(node.ctx, ast.Load)


def _has_a_varying_step(call: ast.Call) -> bool:
    return any(isinstance(node, ast.Name) for step in call.args[2:] for node in ast.walk(step))
