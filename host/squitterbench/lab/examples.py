"""Runs the examples at the top of an answer, with stand-ins for what only a board has."""

import doctest

from squitterbench.board.firmware import Firmware
from squitterbench.board.firmware.blame import blaming
from squitterbench.files.errors import InputError
from squitterbench.lab import stand_ins
from squitterbench.lab.contracts import CONTRACTS, ppm

_SAMPLE = "8D4840D6202CC371C32CE0576098"


def tried(firmware: Firmware, name: str) -> tuple[bool, str]:
    """Whether all of them hold, and what to show."""
    contract = CONTRACTS[name][0](firmware, name)
    if name == "ppm":
        with blaming(firmware):
            edges = contract.call([_SAMPLE])
        rows = {"expected": ppm.edges_ns(_SAMPLE), "yours": [time_ns for time_ns, _ in edges]}
        fault = contract.complaint([_SAMPLE], edges)
        shown = fault or f"begins:\n{ppm.drawn(rows)}"
        return not fault, f"{contract.described([_SAMPLE])} {shown}"
    stand_ins.world.power_up(15, 0, False, 10)
    with blaming(firmware):
        module = contract.load()
    path, report = str(contract.answer.path), list[str]()
    try:
        test = doctest.DocTestParser().get_doctest(
            module.__doc__ or "", vars(module), name, path, 0
        )
    except ValueError as error:
        raise InputError(str(error), path) from None
    if not test.examples or contract.is_in_place:
        raise InputError("has no examples that run by themselves: use `squitter lab grade`", path)
    failed, count = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    return not failed, f"{''.join(report)}{name}: {count - failed} of {count} examples hold."
