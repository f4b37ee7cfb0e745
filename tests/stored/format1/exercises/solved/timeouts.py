"""When a message stops.

The working paper stops a message when its inputs are too old. An airborne position stops when
position is 60 s old AND altitude is 0.4 s old. A surface position stops when position is 2 s old OR
movement is 2.6 s old.

`self.stop_ages_ms` lists a rule as pairs of (slot, limit_ms), and `ages_ms[slot]` is that input's
age. `self.needs_all_stale` is True for AND, and False for OR. Return the milliseconds until the
rule holds, if no more words come: 0 or less if it holds now.

- A limit of NEVER is never reached. If the rule can never hold, return NEVER.
- An age of NEVER is an input that never came. For AND it is stale. For OR it does not count.

The examples give each input as (age, limit):

>>> time_left("all", position=(59_000, 60_000), altitude=(100, 400))
1000
>>> time_left("all", position=(61_000, 60_000), altitude=(100, 400))
300
>>> time_left("any", position=(500, 2_000), movement=(2_000, 2_600))
600
>>> time_left("any", position=(500, 2_000), movement=(NEVER, 2_600))
1500
>>> time_left("any") == time_left("all", position=(500, NEVER)) == NEVER
True
"""

from squitterfw import const
from squitterfw.inputs import labels
from squitterfw.inputs.table import NEVER

# The inputs, by their names in a rule file.
INPUTS = {
    "position": labels.POSITION,  # new when latitude and longitude have both arrived
    "altitude": labels.PRESSURE_ALTITUDE,
    "movement": labels.GROUND_SPEED,
    "track": labels.TRACK,
    "ground_velocity": labels.GROUND_VELOCITY,
    "airspeed": labels.AIRSPEED,
    "vertical_rate": labels.VERTICAL_RATE,
    "flight_id": labels.FLIGHT_ID,  # any one of its four words
    "selected_altitude": labels.SELECTED_ALTITUDE,
    "selected_heading": labels.SELECTED_HEADING,
    "baro_setting": labels.BARO_SETTING,
    "integrity": labels.INTEGRITY,
    "accuracy": labels.ACCURACY,
    "mode_a": labels.MODE_A,
}

_LONGEST_WAIT_MS = const(2_000)


class Message:
    """One message: stopped, waiting or running. It powers up stopped.

    It waits if its start-up input came while its stop rule still held, as when position returns
    a moment before movement.
    """

    def __init__(
        self, name: str, where: "tuple[bool, ...]", starts_on: "tuple[int, ...]", stop: "Any"
    ) -> None:
        self.name = name
        self.where = where
        self.starts_on = starts_on
        self.running = False
        self.waiting_with = labels.NO_SLOT
        self.needs_all_stale = stop["when"] == "all" and bool(stop["ages_ms"])
        self.stop_ages_ms = [
            (INPUTS[name], NEVER if age_ms is None else age_ms)
            for name, age_ms in stop["ages_ms"].items()
        ]

    def time_left_ms(self, ages_ms: "Any") -> int:
        """Until the stop rule holds, if no more words come. NEVER if it cannot."""
        left_ms = 0 if self.needs_all_stale else NEVER
        for slot, limit_ms in self.stop_ages_ms:
            input_left_ms = NEVER if limit_ms == NEVER else limit_ms - ages_ms[slot]
            if self.needs_all_stale:
                if input_left_ms > left_ms:
                    left_ms = input_left_ms
            # An input that never came cannot go missing.
            elif input_left_ms < left_ms and ages_ms[slot] != NEVER:
                left_ms = input_left_ms
        return left_ms

    def has_waited_too_long(self, ages_ms: "Any") -> bool:
        patience_ms = _LONGEST_WAIT_MS
        for slot, limit_ms in self.stop_ages_ms:
            if slot == self.waiting_with:
                patience_ms = limit_ms
        return bool(ages_ms[self.waiting_with] >= patience_ms)
