"""Where the files that ship with the product are, in a checkout and in an installed wheel."""

from pathlib import Path

import squitterfw

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parents[1]

BOARDS = _ROOT / "boards"
FIRMWARE_MAIN = _ROOT / "firmware" / "main.py"
FIRMWARE_PACKAGE = Path(squitterfw.__file__).parent
RULE_SETS = _PACKAGE / "rulesets"
SCENARIOS = _PACKAGE / "scenarios"
