"""What each key does."""

from squitterbench.feed.faults import WAYS
from squitterbench.views.live.switches import Switches

# In the order shown. The names are those of a rule file.
INPUT_KEYS = {
    "p": "position",
    "a": "altitude",
    "m": "movement",
    "t": "track",
    "v": "ground_velocity",
    "s": "airspeed",
    "r": "vertical_rate",
    "f": "flight_id",
    "l": "selected_altitude",
    "h": "selected_heading",
    "b": "baro_setting",
    "i": "integrity",
    "c": "accuracy",
    "k": "mode_a",
}
BUS_KEYS = {"g": "gnss", "x": "everything"}
WAY_KEY, RESTORE_KEY, QUIT_KEY = "w", "0", "q"


class Quit(Exception):
    """The user has ended the run early. That is no failure."""


class Controls:
    def __init__(self, switches: Switches) -> None:
        self.way = WAYS[0]
        self._switches = switches

    def press(self, key: str) -> None:
        faults = dict(self._switches.faults)
        if name := INPUT_KEYS.get(key) or BUS_KEYS.get(key):
            if not faults.pop(name, None):
                faults[name] = self.way
            self._switches.set(faults)
        elif key == RESTORE_KEY:
            self._switches.set({})
        elif key == WAY_KEY:
            self.way = WAYS[(WAYS.index(self.way) + 1) % len(WAYS)]
        elif key == QUIT_KEY:
            raise Quit
