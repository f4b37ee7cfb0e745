"""Exercise folders of format 2 still grade. Never edit format2/.

tests/lab takes format2/exercises/solved as its right answers.
"""

from pathlib import Path

import pytest

from squitterbench.lab.worker import grade

HANDED_OUT = Path(__file__).with_name("format2") / "exercises" / "handed-out"


@pytest.mark.parametrize("name", sorted(path.stem for path in HANDED_OUT.glob("*.py")))
def test_a_skeleton_fails_only_because_it_is_not_written(name):
    cause = "it must define Lifecycle" if name == "lifecycle" else "this part is not written yet"
    assert cause in grade(HANDED_OUT, name).detail
