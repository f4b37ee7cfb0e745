"""Has Yosys prove pulse_limit.v by temporal induction, which covers all time and all inputs."""

from pathlib import Path

from hdl import yosys

PROPERTY = Path(__file__).with_name("pulse_limit.v")
PROVEN = "Induction step proven: SUCCESS!"
REFUTED = "model found for base case: FAIL!"


def prove(folder, clock_mhz, sources=yosys.SOURCES, limit_clocks=None):
    """Yosys's log."""
    limit_clocks = limit_clocks or clock_mhz
    return yosys.run(
        [PROPERTY, *sources],
        f"chparam -set CLOCK_HZ {clock_mhz}000000 -set LIMIT_CLOCKS {limit_clocks} pulse_limit",
        "hierarchy -check -top pulse_limit",
        "proc",
        # These may then put out anything at any time: a stronger claim, and ten times quicker.
        "cutpoint */spi */decoder */buffer */crc",
        "prep -flatten -top pulse_limit",
        "async2sync",
        "chformal -lower",
        "opt -full",
        "sat -tempinduct -prove-asserts -maxsteps 100 -verify",
        cwd=folder,
    ).stdout
