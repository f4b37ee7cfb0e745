"""What each exercise promises, as cases and a judge. None of them uses the firmware's answer."""

from squitterbench.lab.contracts import arithmetic, intervals, lifecycle, ppm, switch
from squitterbench.lab.contracts.contract import Contract

# Each has a step of the grade to itself.
CONTRACTS: dict[str, tuple[type[Contract], ...]] = {
    "altitude": (arithmetic.Altitude,),
    "arinc": (arithmetic.Arinc,),
    "crc": (arithmetic.Crc,),
    "cpr": (arithmetic.Cpr,),
    "ticks": (arithmetic.Ticks,),
    "intervals": (intervals.Intervals,),
    "timeouts": (arithmetic.Timeouts,),
    "ppm": (ppm.Ppm,),
    "switch": (switch.Steady, switch.Bouncing),
    "lifecycle": lifecycle.MILESTONES,
}

__all__ = ["CONTRACTS", "Contract"]
