"""Run every benchmark, or those named: ``make bench ONLY="flight checker"``.

A benchmark is a module here whose ``measure()`` yields figures.
"""

import importlib
import pkgutil
import sys
from pathlib import Path

from bench._figure import Figure, Unavailable


def main(names: list[str]) -> int:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    known = [module.name for module in modules if not module.name.startswith("_")]
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark {', '.join(sorted(unknown))}; there are {', '.join(known)}")
    figures: list[Figure] = []
    for name in names or known:
        print(f"{name}:", flush=True)
        try:
            for figure in importlib.import_module(f"bench.{name}").measure():
                print(f"  {figure}", flush=True)
                figures.append(figure)
        except Unavailable as reason:
            print(f"  skipped: {reason}")
    return 0 if all(figure.met for figure in figures) else 1


sys.exit(main(sys.argv[1:]))
