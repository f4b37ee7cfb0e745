"""What each key does."""

from string import ascii_letters

from squitterbench.feed.spoiling import PLAIN_WAYS
from squitterbench.model.messages import SUSTAINED_BY
from squitterbench.views.live.switches import Switches

BUS_KEYS = {"g": "gnss", "x": "everything"}
WAY_KEY, RESTORE_KEY, QUIT_KEY = "w", "0", "q"
_NOT_BY_INITIAL = {
    "ground_velocity": "v",
    "airspeed": "s",
    "vertical_rate": "r",
    "selected_altitude": "l",
    "selected_heading": "h",
    "accuracy": "c",
    "mode_a": "k",
}


def _input_keys() -> dict[str, str]:
    """Each input that a rule can time gets the first free letter of its name."""
    keys: dict[str, str] = {}
    for name in dict.fromkeys(name for names in SUSTAINED_BY.values() for name in names):
        taken = {*keys, *_NOT_BY_INITIAL.values(), *BUS_KEYS, WAY_KEY, QUIT_KEY}
        free = (key for key in name + ascii_letters if key.isalpha() and key not in taken)
        keys[_NOT_BY_INITIAL.get(name) or next(free)] = name
    return keys


INPUT_KEYS = _input_keys()


class Quit(Exception):
    """The user has ended the run early. That is no failure."""


class Controls:
    def __init__(self, switches: Switches) -> None:
        self.way = PLAIN_WAYS[0]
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
            self.way = PLAIN_WAYS[(PLAIN_WAYS.index(self.way) + 1) % len(PLAIN_WAYS)]
        elif key == QUIT_KEY:
            raise Quit
