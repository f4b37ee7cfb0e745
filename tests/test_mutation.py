"""The mutants that the benchmarks of the suite and of the grader count on."""

import ast
from pathlib import Path

from bench._mutated_units import LOGIC
from bench._mutation import mutants

SOURCE = '''
def is_stale(age: int, limit=2) -> bool:
    """Not 5."""
    return (age
            >= 20)
'''


def test_each_change_is_made_once_and_docstrings_are_left_alone():
    made = [each.applied_to(SOURCE) for each in mutants(Path("unit.py"), SOURCE)]
    assert [ast.unparse(ast.parse(text).body[0].body[-1]) for text in made] == [
        "pass",
        *(f"return age {test}" for test in ("> 20", "< 20", ">= 21", ">= 40", ">= 10")),
    ]
    assert {text.count("\n") for text in made} == {SOURCE.count("\n")}


def test_mutants_of_real_files_compile_and_differ():
    for path in (LOGIC["firmware"][0], LOGIC["transponder"][0]):
        text = path.read_text("utf-8")
        healthy = ast.dump(ast.parse(text))
        for mutant in mutants(path)[::15]:
            assert ast.dump(ast.parse(mutant.applied_to(text))) != healthy, mutant
