"""Inputs and expectations that the link's tests share."""

from squitterbench.feed import scenario_from_dict
from squitterbench.model.rules import load_rules
from squitterbench.targets import open_target

RULES = load_rules("proposed")
# From "The 1090 MHz Riddle".
KLM1023 = bytes.fromhex("8D4840D6202CC371C32CE0576098")


def flight(duration_s, *events, **unit):
    return scenario_from_dict({"duration": duration_s, "unit": unit, "event": list(events)})


def timed(frames):
    return [(frame.time_us, frame.data) for frame in frames]


def simulated(stimulus, rules=RULES):
    """What the unit sends with no link, queue or probe in the way."""
    with open_target("sim") as sim:
        return timed(sim.run(stimulus, rules))
