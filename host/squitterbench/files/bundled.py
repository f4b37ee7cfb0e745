"""Where the files that ship with the product are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_IS_INSTALLED = (_PACKAGE / "shipped").is_dir()
_ROOT = _PACKAGE / "shipped" if _IS_INSTALLED else _PACKAGE.parents[1]

BOARDS = _ROOT / "boards"
DOCS = _ROOT / "docs"
EXERCISES = _PACKAGE / "exercises"
FIRMWARE_MAIN = _ROOT / "firmware" / "main.py"
FIRMWARE_PACKAGE = (_PACKAGE.parent if _IS_INSTALLED else _ROOT / "firmware") / "squitterfw"
RULE_SETS = _PACKAGE / "rulesets"
SCENARIOS = _PACKAGE / "scenarios"
