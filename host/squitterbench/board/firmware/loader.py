"""Imports a firmware on CPython, apart from every other and with no more than a board offers."""

import builtins
import importlib
from collections.abc import Mapping, Sequence
from functools import lru_cache
from importlib.util import resolve_name
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any

from squitterbench.board.firmware import emitters, machine_words
from squitterbench.board.firmware.blame import stop_endless_loops
from squitterbench.board.firmware.sources import PACKAGE, Firmware, Source

_AS_ON_A_BOARD = """array binascii builtins cmath collections errno gc hashlib heapq io json math
random re struct sys""".split()  # noqa: SIM905
_HARDWARE = ("machine", "os", "rp2", "select", "time", "utime")
_NOT_ON_A_BOARD = ("input", "exit", "quit", "help", "open")
_MICROPYTHON = SimpleNamespace(
    const=int,
    schedule=lambda function, argument: function(argument),
    alloc_emergency_exception_buf=lambda size: None,
)
# MicroPython's compiler knows these without an import.
_TO_THE_COMPILER = {"const": int} | dict.fromkeys(emitters.CASTS[1:], machine_words.unchanged)


class Loader:
    """``stand_ins`` are imported in place of MicroPython's modules of those names."""

    def __init__(self, firmware: Firmware, stand_ins: Mapping[str, Any] | None = None) -> None:
        self._firmware = firmware
        self._is_private = bool(firmware.folder or stand_ins)
        self._modules: dict[str, Any] = {"micropython": _MICROPYTHON, **(stand_ins or {})}
        offered = {n: value for n, value in vars(builtins).items() if n not in _NOT_ON_A_BOARD}
        self._builtins = offered | _TO_THE_COMPILER
        self._builtins |= {"__import__": self._import, emitters.WORDS: machine_words}
        if firmware.folder:
            stop_endless_loops(firmware)

    def module(self, name: str) -> Any:
        """As in ``timing.ticks``."""
        return (self._load if self._is_private else importlib.import_module)(f"{PACKAGE}.{name}")

    def _load(self, name: str) -> Any:
        if name in self._modules:
            return self._modules[name]
        if name in _AS_ON_A_BOARD:
            return importlib.import_module(name)
        if name in _HARDWARE:
            raise ImportError(f"the simulator has no {name}: the unit is handed its words and time")
        parent, _, child = name.rpartition(".")
        if not (file := self._file_of(name)):
            raise ImportError(f"there is no module {name} in MicroPython, or in this firmware")
        if parent and self._load(parent) and name in self._modules:
            return self._modules[name]  # its package has imported it
        module = self._modules[name] = ModuleType(name)
        package = name if file.endswith("__init__.py") else parent
        vars(module).update(__builtins__=self._builtins, __package__=package)
        try:
            for part in self._firmware.modules.get(file, ()):
                exec(_compiled(part), vars(module))
        except BaseException:
            del self._modules[name]
            raise
        if parent:
            setattr(self._modules[parent], child, module)
        return module

    def _file_of(self, name: str) -> str | None:
        top, *below = name.split(".")
        if top != PACKAGE:
            return None
        folder, modules = "".join(f"{part}/" for part in below), self._firmware.modules
        if any(other.startswith(folder) for other in modules):
            return f"{folder}__init__.py"
        return file if (file := f"{folder[:-1]}.py") in modules else None

    def _import(
        self,
        name: str,
        names: Any = None,
        _: Any = None,
        wanted: Sequence[str] = (),
        level: int = 0,
    ) -> Any:
        name = resolve_name("." * level + name, names["__package__"]) if level else name
        module = self._load(name)
        for each in wanted or ():
            if not hasattr(module, each) and self._file_of(f"{name}.{each}"):
                setattr(module, each, self._load(f"{name}.{each}"))
            elif each != "*" and not hasattr(module, each):
                raise ImportError(f"{name} has no {each}")
        return module if wanted else self._load(name.partition(".")[0])


@lru_cache(maxsize=256)
def _compiled(source: Source) -> CodeType:
    return compile(source.plain_text, str(source.path), "exec", dont_inherit=True)
