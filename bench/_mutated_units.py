"""Our firmware and the tests' transponder as targets, with some of their source replaced."""

import ast
import builtins
import importlib
import sys
from collections.abc import Iterator, Mapping
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from bench._mutation import Mutant
from squitterbench.model.capture import Frame
from squitterbench.model.inputs import OWN_INPUTS
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus
from squitterbench.model.unit_labels import Entry
from squitterbench.targets import Target
from squitterbench.targets.base import OnTick
from squitterbench.targets.program import ProgramTarget
from squitterbench.targets.sim import SimTarget

ROOT = Path(__file__).parents[1]
_FIRMWARE = ("inputs/*.py", "messages/*.py", "timing/*.py", "area/*.py", "*.py")
_NOT_LOGIC = ("__init__.py", "status.py")
LOGIC = {
    "firmware": [
        path
        for pattern in _FIRMWARE
        for path in sorted((ROOT / "firmware/squitterfw").glob(pattern))
        if path.name not in _NOT_LOGIC
    ],
    "transponder": [
        ROOT / f"tests/units/{name}.py"
        for name in ("coding", "latches", "registers", "transponder")
    ],
}

Line = tuple[str, int]  # a file's path, and a line in it
reached: set[Line] = set()


class _Transponder(ProgramTarget):
    """What ``exec:`` would run, without the time that a process and its files take."""

    def __init__(self) -> None:
        command = f"{sys.executable} {{words}} {{capture}} {{duration}} {{seed}} {{settings}}"
        super().__init__(command, profile_of("transponder"))

    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        settings = stimulus.settings
        frames = importlib.import_module("tests.units.transponder").run(
            list(stimulus.events()),
            stimulus.duration_us,
            {key: getattr(settings, key) for key in settings.stated},
            {"rules": rules.name},
            settings.seed,
        )
        return (Frame(time_us, data) for time_us, data in frames)


def open_unit(unit: str) -> Target:
    return SimTarget() if unit == "firmware" else _Transponder()


def profile_of(unit: str) -> Profile:
    """The transponder takes this project's own words, so it is tested on them too."""
    if unit == "firmware":
        return NO_PROFILE
    return Profile("transponder", labels=dict.fromkeys(OWN_INPUTS, Entry()))


def use(mutant: Mutant) -> None:
    """For the rest of this process."""
    _import_instead({mutant.path: mutant.applied_to(mutant.path.read_text("utf-8"))})


def note_when_reached(lines: set[Line]) -> None:
    """From now on, each of these statements adds itself to ``reached`` as it runs."""
    vars(builtins)["_reach"] = reached.add
    trees = {path: ast.parse(Path(path).read_text("utf-8")) for path, _ in lines}
    _import_instead({Path(path): _Noting(path, lines).visit(tree) for path, tree in trees.items()})


class _Noting(ast.NodeTransformer):
    def __init__(self, path: str, lines: set[Line]) -> None:
        self._path, self._lines = path, lines

    def visit(self, node: ast.AST) -> Any:
        self.generic_visit(node)
        if isinstance(node, ast.stmt) and (self._path, node.lineno) in self._lines:
            return [*ast.parse(f"_reach({(self._path, node.lineno)!r})").body, node]
        return node


_get_code = SourceFileLoader.get_code


def _import_instead(sources: Mapping[Path, str | ast.Module]) -> None:
    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        source = sources.get(Path(loader.path))
        return compile(source, loader.path, "exec") if source else _get_code(loader, name)

    setattr(SourceFileLoader, "get_code", get_code)  # noqa: B010 - mypy takes no new methods
    for name in [name for name in sys.modules if name.startswith(("squitterfw", "tests"))]:
        del sys.modules[name]
