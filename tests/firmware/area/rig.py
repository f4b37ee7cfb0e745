"""Ways to run a vehicle."""

from itertools import pairwise

from squitterbench.board.unit_settings import for_firmware
from squitterbench.feed import scenario_from_dict
from squitterbench.feed.labels import SIGNALS
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from squitterbench.targets import open_target
from squitterfw.timing import ticks
from squitterfw.unit import Unit

RULES = load_rules("proposed")
EXACT = {"accuracy_m": "absent", "integrity_m": "absent"}

_GNSS = [signal for signal in SIGNALS if signal.bus == "gnss"]


def scenario(duration_s, *events, flight=None, **unit):
    unit = {key: str(value) if key == "area" else value for key, value in unit.items()}
    return scenario_from_dict(
        {
            "duration": duration_s,
            "unit": {"device": "vehicle", **unit},
            "flight": flight or {},
            "event": list(events),
        }
    )


def run(stimulus, rules=RULES):
    """The frames as (seconds, bytes), and the status at the end."""
    with open_target("sim") as sim:
        return [(f.time_us / 1e6, f.data) for f in sim.run(stimulus, rules)], sim.status()


def silences(frames, end_s, longer_s=1.0):
    """The gaps between frames. A moving vehicle sends twice a second."""
    times_s = [0, *(time_s for time_s, _ in frames), end_s]
    return [(a, b) for a, b in pairwise(times_s) if b - a > longer_s]


def gnss_words(values):
    values = {"satellite_fault": False} | values
    return [
        signal.word(tuple(values[key] for key in signal.keys))
        for signal in _GNSS
        if all(key in values for key in signal.keys)
    ]


class Surveyor:
    """Asks a unit's map about one position after another, without the wait between them."""

    def __init__(self, area, buffer_ft=50):
        settings = for_firmware(Settings(device="vehicle", area=area, area_buffer_ft=buffer_ft))
        self.area = settings["area"]
        self._unit = Unit(settings, RULES.for_firmware(), 0)
        self._now_us = 0

    def is_silent(self, longitude, latitude, *, was_silent, **reported):
        """After 4 s at this position, having come from far away or from no position at all."""
        self._look({"latitude": -latitude / 2 + 1, "longitude": longitude})
        if not was_silent:
            self._look({})
        assert self._unit.map.wants_standby == was_silent
        self._look({"latitude": latitude, "longitude": longitude, **reported})
        return self._unit.map.wants_standby

    def _look(self, values):
        now_us = self._now_us = ticks.add(self._now_us, 4_000_000)
        for word in gnss_words(values):
            self._unit.take_word(0, word >> 16, word & 0xFFFF, now_us)
        self._unit.catch_up(now_us)
        while self._unit.map.step(now_us):
            pass
